"""Read a table in which each row holds a node and then its contacts."""

import re

from bassym._checks import listed
from bassym._edges import Links, counted
from bassym.errors import InputError
from bassym.readers.graphs.collecting import Wanted, whole_number
from bassym.readers.graphs.edge_lists import between
from bassym.readers.graphs.surveys import CONTACT_HEADING, numbered_groups
from bassym.readers.tables import Table, cell_at, is_number, plain_name, whole_numbers_alike

Rows = list[list[str]]

_NUMBERED_HEADING = re.compile(r"(\D++)(\d{1,3})")
_GAPS = {"NA", "NaN", "nan"}  # What R and pandas write when a row has fewer contacts than columns.
_MOST_TITLE_ROWS = 10


def _is_header(row: list[str], labels: set[str]) -> bool | None:
    """Say whether a row is a header, given the labels below it. Return None if that is unclear."""
    if not row[0]:
        return True
    if labels.intersection(row) or all(map(is_number, row)):
        return False
    known = any(CONTACT_HEADING.fullmatch(plain_name(cell)) for cell in row[1:])
    if not labels:
        return known
    if all(map(is_number, labels - _GAPS)):
        return True
    stems = {match and match[1] for match in map(_NUMBERED_HEADING.fullmatch, row[1:])}
    if len(stems) == 1 and (stem := stems.pop()):
        if any(label.startswith(stem) for label in labels):
            return False
        if len(row) > 2:
            return True
    if known:
        return True
    return False if len(row) == 1 else None


def _start(rows: Rows, header: bool | None) -> tuple[int, list[str]]:
    """Return the first row of data, below any titles and header, and a note if it is in doubt."""
    if header is False or not rows:
        return 0, []
    first_wide = next((n for n, row in enumerate(rows[:_MOST_TITLE_ROWS]) if len(row) > 1), 0)
    labels = {cell for row in rows[first_wide + 1 :] for cell in row if cell}
    if any(row[0] in labels or is_number(row[0]) for row in rows[:first_wide]):
        return int(bool(header)), []  # The one-cell rows at the top are isolated nodes, not titles.
    verdict = header or _is_header(rows[first_wide], labels)
    if verdict is None:
        first = rows[first_wide][0][:40]
        return 0, [f"took {first!r} for a node (if it starts a header, pass header=True)"]
    return first_wide + 1 if verdict else 0, []


def _other_columns(names: list[str], rows: Rows) -> list[int]:
    """Return the columns, such as age or class, that stand beside numbered ones or contacts."""
    headed = [
        n for n, name in enumerate(names) if n and CONTACT_HEADING.fullmatch(plain_name(name))
    ]
    people = {row[0] for row in rows}
    numbered = [n for group in numbered_groups(names) for n in group.values() if n]
    if not headed and any(cell_at(row, n) in people for row in rows for n in numbered):
        headed = numbered
    if not headed:
        return []
    others = [n for n, name in enumerate(names) if n and name and n not in headed]
    return [n for n in others if people.isdisjoint(cell_at(row, n) for row in rows)]


def read(table: Table, header: bool | None, wanted: Wanted) -> Links:
    """Read an adjacency list."""
    kept = [n for n, row in enumerate(table.rows) if not row[0].startswith("#")]
    rows = [table.rows[n] for n in kept]
    if rows and all(row[0].endswith(":") for row in rows[1:] or rows):
        rows = [[row[0].removesuffix(":"), *row[1:]] for row in rows]
    start, notes = _start(rows, header)
    if start > 1:
        notes.append(f"left out the titles above row {table.lines[kept[start - 1]]}")
    names = rows[start - 1] if start else []
    rows = rows[start:]
    if others := _other_columns(names, rows):
        notes.append(f"ignored the data in column {listed([names[n] for n in others])}")
        rows = [[cell for n, cell in enumerate(row) if n not in others] for row in rows]
    people = [row[0] for row in rows]
    if "" in people:
        raise InputError(
            f"{table.place(kept[start + people.index('')])} does not start with a node."
        )

    gaps = _GAPS.difference(people)
    pairs = [(who, cell) for who, row in zip(people, rows, strict=True) for cell in row[1:] if cell]
    sources = [who for who, cell in pairs if cell not in gaps]
    targets = [cell for _, cell in pairs if cell not in gaps]
    if len(targets) < len(pairs):
        notes.append(f"took {counted(len(pairs) - len(targets), 'cell')} such as NA for no contact")
    if None not in map(whole_number, people):  # pandas turns each column with a gap into floats.
        plain = {cell: whole_numbers_alike([cell])[0] for cell in set(targets)}
        targets = [plain[cell] for cell in targets]
    return between(sources, targets, people)._replace(directed=wanted.directed, notes=tuple(notes))
