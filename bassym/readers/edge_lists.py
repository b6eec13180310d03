"""Find the edges in a table: where the data start, and which columns hold the two ends."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassym._edges import Links
from bassym.errors import InputError
from bassym.readers.tables import (
    NUMBER,
    SPREADSHEET_ERROR,
    Table,
    cell_at,
    find_column,
    plain_name,
    whole_numbers_alike,
)

_SUFFIX = r"(node|vertex|user|person|)(id|name|label|)"
_SOURCE = re.compile(rf"(source|src|from|sender|ego|origin|start|follower|tail){_SUFFIX}")
_TARGET = re.compile(
    rf"(target|tgt|dst|dest|destination|to|receiver|recipient|alter|end|followee|head){_SUFFIX}"
)
_PAIRED = re.compile(
    r"(node|vertex|id|user|person|name|actor|character|author|nodeid|userid)[12ab]"
)
_ATTRIBUTE = re.compile(
    r"|weight|w|value|count|strength|type|time|timestamp|date|year|id|edgeid|index|label|notes?|comments?|unnamed\d+"
)
_MISSING = {"na", "nan", "null", "none", "nil"}
_TOP_ROWS = 30


class Layout(NamedTuple):
    """The first data row, and the columns' headings, which are empty if there are none."""

    start: int
    names: list[str]


def _is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell))


def _named_ends(names: Sequence[str]) -> list[int] | None:
    plain = [*map(plain_name, names)]
    sources, targets, paired = (
        [n for n, name in enumerate(plain) if pattern.fullmatch(name)]
        for pattern in (_SOURCE, _TARGET, _PAIRED)
    )
    if sources and targets:
        # "start" and "end" also name times, so any other word comes first.
        return [
            min(found, key=lambda n: plain[n] in {"start", "end"}) for found in (sources, targets)
        ]
    return sorted(paired, key=plain.__getitem__) if len(paired) == 2 else None


def _shape(label: str) -> str:
    return re.sub(r"\d+", "0", label) if len(label) > 1 else "single"


class _Top:
    """Judges the first rows of a table by the rows below them."""

    def __init__(self, table: Table) -> None:
        self.table, self.width = table, table.usual_width()

    def _below(self, index: int) -> list[list[str]]:
        rest = self.table.rows[index + 1 : index + 500]
        return rest[min(len(rest) // 2, _TOP_ROWS) : -1] or rest

    def recurs(self, index: int) -> bool:
        """Whether one of the row's first two cells is, or is built like, a label further down."""
        row, rest = self.table.rows[index], self.table.rows[index + 1 :]
        labels = {cell for other in rest if other != row for cell in other[:2]}
        cells = {cell for cell in row[:2] if cell}
        if cells in ({"u", "v"}, {"i", "j"}, {"x", "y"}):
            return bool(cells & labels)
        shapes = {_shape(label) for label in labels - cells} if not cells & labels else set()
        return bool(cells & labels) or bool(cells and {*map(_shape, cells)} <= shapes)

    def is_text_over_numbers(self, index: int) -> bool:
        row, below = self.table.rows[index], self._below(index)
        numeric = [
            n for n in range(self.width) if below and all(_is_number(cell_at(r, n)) for r in below)
        ]
        words = [cell_at(row, n) for n in numeric if not _is_number(cell_at(row, n))]
        words = [word for word in words if word.casefold() not in _MISSING]
        if {0, 1} <= set(numeric):
            both_ends = not any(map(_is_number, row[:2])) and bool(words)
            return both_ends or (bool(words) and len(row) != self.width)
        return len(words) == len(numeric) > 0 and all(words)

    def is_edge(self, index: int) -> bool | None:
        """True for an edge, False for a title or a header, and None if it could be either."""
        row = self.table.rows[index]
        if len(row) < 2:
            return _is_number(row[0])
        if not row[0] or self.is_text_over_numbers(index):
            return False
        if self.recurs(index) or any(map(_is_number, row[: self.width])):
            return True
        if index + 1 == len(self.table.rows) and len(row) == 2:
            return True
        after_a_gap = self.table.lines[index] + 1 not in self.table.lines[index : index + 2]
        return False if row[0][0] in "#%" or (after_a_gap and len(row) != self.width) else None


def _layout(table: Table, header: bool | None, wanted: Sequence[Any]) -> Layout:
    top, rows = _Top(table), table.rows
    names = {plain_name(name) for name in wanted if isinstance(name, str) and not name.isdecimal()}
    if header is not False:
        for index, row in enumerate(rows[:_TOP_ROWS]):
            if names and names <= {*map(plain_name, row)}:
                return Layout(index + 1, row)
            sentence = table.separator == " " and len(row) > top.width
            if _named_ends(row) and not sentence and (header or not top.recurs(index)):
                return Layout(index + 1, row)
    start = 0
    if header is not None:
        start = next((n for n, row in enumerate(rows) if len(row) > 1), 0) + header
    while header is None and start < len(rows) and not (verdict := top.is_edge(start)):
        if verdict is None:
            raise InputError(
                f"{table.place(start)} could be a header or an edge: its names appear nowhere "
                "else. Pass header=True or header=False."
            )
        start += 1
    if (
        start
        and header is not False
        and (header or top.width - 1 <= len(rows[start - 1]) <= top.width)
    ):
        return Layout(start, rows[start - 1] if len(rows[start - 1]) > 1 else [])
    commented = table.commented_header()
    return Layout(
        start, commented if len(commented) == top.width and _named_ends(commented) else []
    )


def _kind(cells: Sequence[str]) -> str:
    if not all(map(_is_number, cells)):
        return "text"
    return (
        "whole" if all(float(cell.replace(",", ".")).is_integer() for cell in cells) else "decimal"
    )


def _unnamed_ends(names: list[str], body: list[list[str]]) -> list[int]:
    if len(names) <= 2:
        return [0, 1]
    if len(names) > 5 and len(names) - 2 <= len(body) <= len(names) + 1:
        problem = (
            "If this is an adjacency matrix, the labels in its first column must be those above "
            "its other columns. If it is an edge list:"
        )
    elif any(names):
        others = [n for n, name in enumerate(names) if not _ATTRIBUTE.fullmatch(plain_name(name))]
        if len(others) == 2:
            return others
        problem = (
            f"The headings {names[:30]} do not say which two columns hold the ends of an edge."
        )
    else:
        first, second, third = ([cell_at(row, n) for row in body[:1000]] for n in range(3))
        if len({*map(len, body)}) > 3 and len(set(first)) == len(first):
            raise InputError(
                "The rows differ in length, as in an adjacency list. Pass format='adjacency-list', "
                "or source=0 and target=1 if the first two cells of each row are an edge."
            )
        counter = len(first) > 4 and first in (
            [str(n + base) for n in range(len(first))] for base in (0, 1)
        )
        shared = len({*second} & {*third}) > max(len({*second}), len({*third}), 4) / 2
        later_pair = _kind(first) != _kind(second) and _kind(third) in (_kind(first), _kind(second))
        if not later_pair and not (counter and shared):
            return [0, 1]
        problem = (
            "There is no header, and the first two columns do not look like the ends of edges."
        )
    raise InputError(f"{problem} Pass source= and target=, as headings or positions from 0.")


def _links(sources: list[str], targets: list[str], more: Sequence[str] = ()) -> Links:
    codes, labels = pd.factorize(np.array([*sources, *targets, *more], dtype=object))
    return Links(labels.tolist(), codes[: 2 * len(sources)].reshape(2, -1).T)


def _is_remark(row: list[str], names: list[str], width: int, numeric: bool) -> bool:
    """Whether a row among the data is a comment, or the header over again."""
    if SPREADSHEET_ERROR.fullmatch(row[0]):
        return False
    return row == names or (row[0][:1] in ("#", "%") and (numeric or len(row) != width))


def _declared_edges(comments: list[str]) -> int:
    declared = re.search(
        r"Edges: (\d{1,12})|^% (\d{1,12}) \d+ \d+$", "\n".join(comments), re.MULTILINE
    )
    return int(declared[1] or declared[2]) if declared else 0


def edge_list(table: Table, source: Any, target: Any, header: bool | None) -> Links:
    """Read a table with a row for each edge."""
    if (source is None) != (target is None):
        raise InputError("Pass both source= and target=, or neither.")
    start, names = _layout(table, header, (source, target))
    width, sample = table.usual_width(), table.rows[start : start + 1000]
    numeric = sum(_is_number(row[0]) for row in sample) >= max(0.9 * len(sample) - 1, 1)
    kept = [
        n
        for n in range(start, len(table.rows))
        if not _is_remark(table.rows[n], names, width, numeric)
    ]
    notes = []
    last = table.rows[kept[-1]] if kept else [""]
    is_summary = (
        numeric or not cell_at(last, 1) or _is_number(last[1]) > _is_number(cell_at(sample[0], 1))
    )
    if re.match(r"(?i)(grand )?(total|sum)\b", last[0]) and is_summary:
        notes.append(f"left out the total in row {table.lines[kept.pop()]}")
    body = [table.rows[n] for n in kept]
    if (
        len(names) == width - 1
        and all(row[0] == str(n) for n, row in enumerate(body, 1))
        and len(body) > 3
    ):
        names = ["", *names]  # R writes no heading above its row numbers.
    names = names + [""] * (width - len(names))

    if source is None:
        ends = _named_ends(names) or _unnamed_ends(names, body)
    else:
        ends = [find_column("source", source, names), find_column("target", target, names)]
    if ends[0] == ends[1]:
        raise InputError("source and target are the same column; an edge needs two.")
    columns = [[cell_at(row, end) for row in body] for end in ends]
    for column in columns:
        if broken := next(filter(SPREADSHEET_ERROR.fullmatch, column), None):
            raise InputError(f"{table.place(kept[column.index(broken)])} has a spreadsheet error.")
        if "" in column:
            raise InputError(
                f"{table.place(kept[column.index('')])} lacks one end of its edge. Is the file cut "
                "short, or does it need separator=? People with no edge go in nodes=."
            )
    links = _links(*map(whole_numbers_alike, columns))

    if extra := [repr(name) if name else str(n) for n, name in enumerate(names) if n not in ends]:
        notes.append(f"ignored any weights or other data in column {', '.join(extra[:10])}")
    if len(body) < (declared := _declared_edges(table.comments)):
        notes.append(
            f"found {len(body):,} edges where the file declares {declared:,} (is it cut short?)"
        )
    remarks = " ".join(table.comments)
    if remarks.startswith("% bip"):  # KONECT numbers each side of a bipartite graph from 1.
        links = _links([f"L{cell}" for cell in columns[0]], [f"R{cell}" for cell in columns[1]])
    directed = remarks.startswith(("% asym", "# Directed"))
    return links._replace(directed=directed, notes=tuple(notes))


def adjacency_list(table: Table) -> Links:
    """Read a table in which each row holds a node and then its neighbours."""
    rows = [[cell for cell in row if cell] for row in table.rows if row[0][:1] != "#"]
    sources = [row[0] for row in rows for _ in row[1:]]
    return _links(
        sources, [*chain.from_iterable(row[1:] for row in rows)], [row[0] for row in rows]
    )
