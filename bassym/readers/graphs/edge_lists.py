"""Read a table with a row for each edge."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassym._checks import Array, brief, listed
from bassym._edges import Links, counted
from bassym.errors import InputError
from bassym.readers.graphs import edge_columns, surveys
from bassym.readers.graphs.collecting import Wanted, whole_number
from bassym.readers.graphs.column_values import gaps_among_ids, is_gap
from bassym.readers.graphs.edge_layout import NOT_AN_EDGE_LIST, layout, named_ends
from bassym.readers.graphs.weights import WEIGHT_NAMES, weight_from, weights_in_cells
from bassym.readers.tables import (
    SPREADSHEET_ERROR,
    Table,
    cell_at,
    find_column,
    is_number,
    plain_name,
    whole_numbers_alike,
)

_BETWEEN_NAMES = re.compile(r"[,;|\n]")
_TUPLE = re.compile(r"(?<![^\s,;|:])\((?:[^()\n]|\([^()\n]*+\))*+\)(?![^\s,;|:])")
_OPENS_WITH_A_TUPLE = re.compile(r"^(?:\w++[ ,;|])?\([^()\n,]*+[,(]", re.MULTILINE)
_FEWEST_EDGES_TO_JUDGE = 6  # Fewer edges than this fit any pattern by chance.
_NODES_PER_KIND_OF_TIE = 2
_LABELS_AT_ONCE = 2_000_000  # pandas numbers these in about a second, during which Ctrl-C waits.


class Columns(NamedTuple):
    """The user's arguments about a table. `certain` turns off the tests that it holds edges."""

    source: Any
    target: Any
    header: bool | None
    certain: bool


def between(sources: list[str], targets: list[str], more: Sequence[str] = ()) -> Links:
    """Join each source to its target. There may be `more` nodes, with no edge."""
    mentions = [*sources, *targets, *more]
    codes = np.empty(len(mentions), dtype=np.intp)
    labels = np.empty(0, dtype=object)
    for first in range(0, len(mentions), _LABELS_AT_ONCE):
        part = slice(first, first + _LABELS_AT_ONCE)
        known = len(labels)  # These go first, so that they keep their codes.
        found, labels = pd.factorize(np.append(labels, np.array(mentions[part], dtype=object)))
        codes[part] = found[known:]
    return Links(labels.tolist(), codes[: 2 * len(sources)].reshape(2, -1).T)


def _is_comment_or_header(row: list[str], names: list[str], width: int, numeric: bool) -> bool:
    """Whether a row among the data is a comment, or the header over again."""
    if SPREADSHEET_ERROR.fullmatch(row[0]):
        return False
    return row == names or (row[0][:1] in ("#", "%") and (numeric or len(row) != width))


def _edge_rows(table: Table, start: int, names: list[str]) -> tuple[list[int], list[str]]:
    """Return the rows that hold edges, and notes on those that do not."""
    width = table.usual_width()
    sample = table.rows[start : start + 1000]
    numeric = sum(is_number(row[0]) for row in sample) >= max(0.9 * len(sample) - 1, 1)
    kept = [
        n
        for n in range(start, len(table.rows))
        if not _is_comment_or_header(table.rows[n], names, width, numeric)
    ]
    if not kept:
        return kept, []
    last = table.rows[kept[-1]]
    is_summary = (
        numeric or not cell_at(last, 1) or is_number(last[1]) > is_number(cell_at(sample[0], 1))
    )
    if re.match(r"(?i)(grand )?(total|sum)\b", last[0]) and is_summary:
        return kept[:-1], [f"left out the total in row {table.lines[kept[-1]]}"]
    return kept, []


def _end_labels(table: Table, kept: list[int], end: int, may_be_blank: bool = False) -> list[str]:
    column = [cell_at(table.rows[n], end) for n in kept]
    if broken := next(filter(SPREADSHEET_ERROR.fullmatch, column), None):
        raise InputError(f"{table.place(kept[column.index(broken)])} has a spreadsheet error.")
    if "" in column and not may_be_blank:
        is_last = column.index("") == len(column) - 1
        raise InputError(
            f"{table.place(kept[column.index('')])} lacks one end of its edge. "
            f"{'Is the file cut short, or does' if is_last else 'Does'} it need separator= or "
            "format='adjacency-list'? If a blank is a person who names nobody, pass source= and "
            "target=."
        )
    first = next((cell for cell in column if not is_gap(cell)), "")
    if whole_numbers_alike([first]) == [first]:
        return column
    filled = [cell for cell in dict.fromkeys(column) if not is_gap(cell)]
    plain = dict(zip(filled, whole_numbers_alike(filled), strict=True))
    return [plain.get(cell, cell) for cell in column]


def _without(gaps: set[str], links: Links) -> tuple[Links, Array]:
    """Drop the labels that stand for nobody, and their edges. Also return which edges are left."""
    is_person = np.array([label not in gaps for label in links.nodes], dtype=bool)
    is_edge = is_person[links.pairs[:, 0]] & is_person[links.pairs[:, 1]]
    notes = links.notes
    if marks := sorted(gaps - {""}):
        is_mark = np.array([label in marks for label in links.nodes])
        cells = counted(int(is_mark[links.pairs].sum()), "cell")
        notes += (f"took {listed(marks)} in {cells} for a missing answer, not for a person",)
    nodes = [label for label in links.nodes if label not in gaps]
    pairs = (is_person.cumsum() - 1)[links.pairs[is_edge]]
    return links._replace(nodes=nodes, pairs=pairs, notes=notes), is_edge


def _edges_in(
    table: Table, kept: list[int], ends: list[int], given: Columns
) -> tuple[Links, Array]:
    """Join the first of `ends` to each of the others. Also return each edge's place in `kept`."""
    may_be_blank = given.target is not None
    sources = _end_labels(table, kept, ends[0])
    targets = [cell for end in ends[1:] for cell in _end_labels(table, kept, end, may_be_blank)]
    if " ".join(table.comments).startswith("% bip"):  # KONECT numbers each side from 1.
        sources, targets = (
            [f"L{cell}" for cell in sources],
            [cell and f"R{cell}" for cell in targets],
        )
    links = between(sources * (len(ends) - 1), targets)
    places = np.tile(np.arange(len(kept)), len(ends) - 1)
    gaps = gaps_among_ids(links.nodes)
    if isinstance(given.target, list):
        strangers = {*targets}.difference(sources)
        gaps |= strangers & surveys.NO_ANSWER
        if strangers := strangers - gaps:  # These may be codes for no answer, such as 0 or 999.
            note = (
                f"added {counted(len(strangers), 'node')} that only nominations name, such as "
                f"{brief(min(strangers))}"
            )
            links = links._replace(notes=(note,))
    elif blanks := targets.count(""):
        gaps.add("")
        links = links._replace(notes=(f"took {counted(blanks, 'blank')} for a missing answer",))
    if not gaps:
        return links, places
    links, is_edge = _without(gaps, links)
    return links, places[is_edge]


def _weight_note(column: str | int, weights: Array) -> list[str]:
    """Name a column that was taken for the weights only because it holds numbers."""
    zeros = int(np.count_nonzero(weights == 0))
    if plain_name(str(column)) in WEIGHT_NAMES or (isinstance(column, int) and not zeros):
        return []
    lost = f", and so left out {counted(zeros, 'edge')} with 0 there" if zeros else ""
    return [f"took column {column!r} for the weights{lost} (weights= can name another)"]


def _one_way(table: Table, names: list[str], body: list[list[str]], wanted: Wanted) -> bool | Array:
    """Return the direction that KONECT's, SNAP's or Gephi's conventions state, if any."""
    preamble = " ".join(table.comments)
    if preamble.startswith(("% asym", "# Directed")):
        return True
    if preamble.startswith(("% sym", "% bip", "# Undirected")):
        return False
    plain = [*map(plain_name, names)]
    if wanted.directed and "type" in plain:
        kinds = (cell_at(row, plain.index("type")).lower() for row in body)
        return np.array([kind not in ("undirected", "mutual") for kind in kinds], dtype=bool)
    return wanted.directed


def _list_of_people(nodes: Sequence[Hashable]) -> str | None:
    """Return a label such as "Bo, Cy", whose parts are labels too."""
    lists = [node for node in nodes if isinstance(node, str) and _BETWEEN_NAMES.search(node)]
    known = {*map(str, nodes)} if lists else set()
    for label in lists:
        if {part.strip() for part in _BETWEEN_NAMES.split(label)} <= known:
            return label
    return None


def _warning_notes(
    table: Table, body: list[list[str]], ends: list[int], links: Links, guessed: bool
) -> Iterator[str]:
    """Yield a note for each sign that the table was cut short or misread."""
    declared = re.search(
        r"Edges: (\d{1,12})|^% (\d{1,12}) \d+ \d+$", "\n".join(table.comments), re.MULTILINE
    )
    if declared and len(body) < (count := int(declared[1] or declared[2])):
        yield f"found {len(body):,} edges where the file declares {count:,} (is it cut short?)"
    if group := _list_of_people(links.nodes):
        yield (
            f"took {brief(group)} for one person, though it lists others (if a cell holds several "
            "contacts, give each a row of its own)"
        )
    if not guessed or len(body) < _FEWEST_EDGES_TO_JUDGE:
        return
    counts = [*map(whole_number, body[0])]
    if counts[-1] == len(body) - 1 and counts[0] in [len(links.nodes) - n for n in range(3)]:
        yield "took the first row for an edge, though it may count them (if so, pass header=True)"
    sources, targets = (set(side.tolist()) for side in links.pairs.T)
    if surveys.is_table_of_people(links, body) or surveys.are_traits(ends, body):
        yield "found each label of the first column only once, as in a table of people, not of ties"
    thirds = {cell for row in body for cell in row[2:3] if not is_number(cell)}
    if sources.isdisjoint(targets) and len(thirds) > _NODES_PER_KIND_OF_TIE * len(targets):
        yield "took the second column for nodes (if it holds kinds of ties, pass format='sif')"


def edge_list(table: Table, given: Columns, wanted: Wanted) -> Links:
    """Read a table with a row for each edge."""
    if (given.source is None) != (given.target is None):
        raise InputError("Pass both source= and target=, or neither.")
    if max(map(len, table.rows)) < 2:
        raise InputError(
            "The file has only one column, but an edge list has two. Does it need separator=? A "
            "list of people goes in nodes=."
        )
    is_survey = isinstance(given.target, list)
    targets = given.target if is_survey else [given.target]
    if not targets:
        raise InputError("target is an empty list, but it must name at least one column.")
    start, names = layout(table, given.header, (given.source, *targets))
    kept, notes = _edge_rows(table, start, names)
    body = [table.rows[n] for n in kept]
    width = table.usual_width()
    numbered = len(body) > 3 and all(row[0] == str(n) for n, row in enumerate(body, 1))
    if len(names) == width - 1 and numbered:
        names = ["", *names]  # R writes no heading above its row numbers.
    if is_survey:  # Its rows end at their last nomination.
        width = max(map(len, body), default=width)
    names = names + [""] * (max(width, 2) - len(names))

    if given.source is not None:
        ends = [find_column("source", given.source, names)]
        ends += [find_column("target", target, names) for target in targets]
    elif not (ends := named_ends(names) or []):
        ends, note = edge_columns.guessed_ends(names, body, table.separator, given.certain)
        notes += [note] if note else []
    if ends[0] in ends[1:]:
        raise InputError("source and target are the same column; an edge needs two.")
    ends = [*dict.fromkeys(ends)]
    guessed = not given.certain and not named_ends(names)
    if guessed and (reason := edge_columns.reason_to_refuse(names, body, ends, table.separator)):
        raise InputError(f"{NOT_AN_EDGE_LIST}: {reason}. If it is one, pass format='edges'.")
    links, places = _edges_in(table, kept, ends, given)
    edge_rows = [body[n] for n in places.tolist()]

    names += [""] * (min(max(map(len, body), default=0), len(names) + 1) - len(names))
    weights_at = None
    if not is_survey or wanted.weight_name is not None:  # A survey's numbers describe its people.
        weights_at = edge_columns.weight_column(names, edge_rows, ends, wanted)
    if weights_at is not None:
        cells = [cell_at(row, weights_at) for row in edge_rows]
        weights = weights_in_cells(cells, table.separator, must_know=wanted.weights is not False)
        column = names[weights_at] or weights_at
        links = links._replace(weights=weights, weight_column=column)
        if wanted.weights is True:
            notes += _weight_note(column, weights)
    used = [*ends, weights_at]
    if extra := [name or n for n, name in enumerate(names) if n not in used]:
        notes.append(f"ignored the data in column {listed(extra)}")
    return links._replace(
        directed=_one_way(table, names, edge_rows, wanted),
        notes=(*notes, *links.notes, *_warning_notes(table, body, ends, links, guessed)),
        rows=np.array([table.lines[n] for n in kept], dtype=np.int64)[places],
    )


def with_tuples_quoted(text: str) -> str:
    """Quote nodes such as (0, 1), which networkx writes bare, so that each is one cell."""
    if '"' in text or not _OPENS_WITH_A_TUPLE.search(text[:10_000]):
        return text
    return _TUPLE.sub(r'"\g<0>"', text)


def without_attribute_dicts(text: str) -> tuple[str, dict[int, str]]:
    """Cut off the dict with which networkx ends each line, and return the dicts by row."""
    if "}" not in text:
        return text, {}
    lines = text.split("\n")
    dicts = {}
    for n, line in enumerate(lines):
        if line.rstrip().endswith("}") and (start := re.search(r"[ \t,;|:]\{", line)):
            lines[n], dicts[n + 1] = line[: start.start()], line[start.end() :]
    filled = sum(bool(line) and line[0] != "#" for line in lines)
    if 2 * len(dicts) <= filled and not any(":" in each for each in dicts.values()):
        return text, {}  # Braces on a few rows, with no key in them, belong to labels.
    return "\n".join(lines), dicts


def with_weights_from(dicts: dict[int, str], links: Links, wanted: Wanted) -> Links:
    """Take the weights from networkx's dicts, which are searched and never evaluated."""
    if links.rows is None:
        return links
    rows = links.rows.tolist()
    all_dicts = "".join(dicts.values())
    for name in WEIGHT_NAMES if wanted.weight_name is None else [str(wanted.weight_name)]:
        key = rf"""(?i)['"]{re.escape(name)}['"]: ?"""
        if not re.search(key, all_dicts):
            continue
        pattern = re.compile(key + r"""(?:np\.\w{1,9}\()?['"]?([^,)}'"]{0,40})""")
        found = [pattern.search(dicts.get(row, "")) for row in rows]
        weights = np.array([weight_from(match[1]) if match else 1 for match in found], float)
        notes = links.notes
        if None in found and wanted.weights is not False:
            notes += (f"gave the weight 1 to {counted(found.count(None), 'edge')} without one",)
        return links._replace(weights=weights, notes=notes, weight_column=None)
    if wanted.weight_name is not None:
        raise InputError(f"weights is {wanted.weights!r}, but no edge has that attribute.")
    if wanted.weights and links.weights is None and re.search(r": ?(?:[-\d]|np\.)", all_dicts):
        note = "gave each edge the weight 1; weights= can name another attribute"
        return links._replace(notes=(*links.notes, note))
    return links
