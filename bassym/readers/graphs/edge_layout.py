"""Find where the edges in a table start, and the header above them."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from bassym.errors import Choice, InputError
from bassym.readers.graphs.surveys import numbered_groups, numbered_pair
from bassym.readers.graphs.weights import weight_from
from bassym.readers.tables import Table, cell_at, is_number, plain_name

_SUFFIX = r"(node|vertex|user|person|)(id|name|label|)"
_SOURCE = re.compile(rf"(source|src|from|sender|ego|origin|start|follower|tail){_SUFFIX}")
_TARGET = re.compile(
    rf"(target|tgt|dst|dest|destination|to|receiver|recipient|alter|end|followee|head){_SUFFIX}"
)
_PAIRED = re.compile(
    r"((node|vertex|id|user|person|name|actor|character|author|gene|protein)(id|)[12ab]|[vnx][12])"
)
_MISSING = {"na", "nan", "null", "none", "nil"}
_TOP_ROWS = 30
_FIRST_NUMBERS = (1, 11)  # As in friend1, or in net11 for the first answer to the first question.
_MOST_TITLE_ROWS = 200
NOT_AN_EDGE_LIST = "This does not look like an edge list, or any other graph format that is read"


def named_ends(names: Sequence[str]) -> list[int] | None:
    """Return the columns of an edge's two ends, if their headings are known ones."""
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


def shape_of(label: str) -> str:
    """Reduce labels that are built alike, such as n7 and n12, to the same text."""
    return re.sub(r"\d+", "0", label) if len(label) > 1 else "single"


class _TopRows:
    """Judges the first rows of a table by the rows below them."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.width = table.usual_width()

    def _below(self, index: int) -> list[list[str]]:
        """Return a sample of later rows, away from any titles and from a final total."""
        rest = self.table.rows[index + 1 : index + 500]
        return rest[min(len(rest) // 2, _TOP_ROWS) : -1] or rest

    @cached_property
    def _later_labels(self) -> set[str]:
        """The labels too far down to be titles, leaving out any repeats of the header."""
        top = {tuple(row) for row in self.table.rows[:_MOST_TITLE_ROWS]}
        rest = self.table.rows[_MOST_TITLE_ROWS:]
        return {cell for row in rest if tuple(row) not in top for cell in row[:2]}

    @cached_property
    def _later_shapes(self) -> set[str]:
        return {*map(shape_of, self._later_labels)}

    def _labels_near(self, index: int) -> set[str]:
        row = self.table.rows[index]
        rest = self.table.rows[index + 1 : _MOST_TITLE_ROWS]
        return {cell for other in rest if other != row for cell in other[:2]}

    def _counts_the_rest(self, index: int) -> bool:
        """Whether the row gives the size of the graph, as some programs write above the edges."""
        row = self.table.rows[index]
        rest = self.table.rows[index + 1 :]
        if row[-1] != str(len(rest)) or any(len(other) < self.width for other in rest):
            return False
        return weight_from(row[0]) >= len({cell for other in rest for cell in other[:2]})

    def recurs(self, index: int) -> bool:
        """Whether one of the row's first two cells is, or is built like, a label further down."""
        labels = self._labels_near(index)
        cells = {*filter(None, self.table.rows[index][:2])}
        if cells & labels or cells & self._later_labels:
            return True
        if not cells or cells in ({"u", "v"}, {"i", "j"}, {"x", "y"}):
            return False
        return {*map(shape_of, cells)} - {*map(shape_of, labels)} <= self._later_shapes

    def is_text_over_numbers(self, index: int) -> bool:
        """Whether the row has words above columns of numbers, as a header or a title does."""
        row = self.table.rows[index]
        below = self._below(index)
        numeric = [
            n for n in range(self.width) if below and all(is_number(cell_at(r, n)) for r in below)
        ]
        words = [cell_at(row, n) for n in numeric if not is_number(cell_at(row, n))]
        words = [word for word in words if word.casefold() not in _MISSING]
        if {0, 1} <= set(numeric):
            if all(map(is_number, row)):  # An edge may lack its weight.
                return len(row) < self.width and self._counts_the_rest(index)
            both_ends = not any(map(is_number, row[:2])) and bool(words)
            return both_ends or (bool(words) and len(row) != self.width)
        named_below = any(not is_number(cell) for cell in self._labels_near(index) & {*row[:2]})
        return len(words) == len(numeric) > 0 and all(words) and not named_below

    def has_numbered_headings(self, index: int) -> bool:
        """Whether cells such as team1 and team2 stand above labels that are not numbered so."""
        below = self.table.rows[index + 1 : _MOST_TITLE_ROWS]
        for group in numbered_groups(self.table.rows[index]):
            labels = [cell_at(row, n) for row in below for n in group.values()]
            is_unlike = all(is_number(cell) or not re.search(r"\d", cell) for cell in labels)
            if is_unlike and not group.keys().isdisjoint(_FIRST_NUMBERS):
                return bool(below)
        return False

    def is_edge(self, index: int) -> bool | None:
        """True for an edge, False for a title or a header, and None if it could be either."""
        row = self.table.rows[index]
        if len(row) < 2:
            return is_number(row[0])
        if not row[0] or self.is_text_over_numbers(index):
            return False
        if self.recurs(index) or any(map(is_number, row[: self.width])):
            return True
        if index + 1 == len(self.table.rows) and len(row) == 2:
            return True
        if self.has_numbered_headings(index):
            return False
        after_a_gap = self.table.lines[index] + 1 not in self.table.lines[index : index + 2]
        return False if row[0][0] in "#%" or (after_a_gap and len(row) != self.width) else None


def layout(table: Table, header: bool | None, wanted: Sequence[Any]) -> tuple[int, list[str]]:
    """Return the first data row and any headings, which include the `wanted` ones if given."""
    top = _TopRows(table)
    rows = table.rows
    names = {plain_name(name) for name in wanted if isinstance(name, str) and not name.isdecimal()}
    if header is not False:
        for index, row in enumerate(rows[:_TOP_ROWS]):
            if names and names <= {*map(plain_name, row)}:
                return index + 1, row
            sentence = table.separator == " " and len(row) > top.width
            # A last row with labels as short as "n1, n2" is an edge, not a header.
            last_edge = index + 1 == len(rows) and max(map(len, row[:2])) <= len("n1")
            if (
                named_ends(row)
                and not sentence
                and (header or not (last_edge or top.recurs(index)))
            ):
                return index + 1, row
    start = 0
    if header is not None:
        start = next((n for n, row in enumerate(rows) if len(row) > 1), 0) + header
    while header is None and start < len(rows) and not (verdict := top.is_edge(start)):
        if verdict is None:
            raise InputError(
                f"{table.place(start)} could be a header or an edge: its names appear nowhere "
                "else. Pass header=True or header=False.",
                choice=Choice(
                    "first row",
                    {"a header": {"header": True}, "an edge": {"header": False}},
                    needs_the_user=True,
                ),
            )
        start += 1
        if start == _MOST_TITLE_ROWS:
            raise InputError(f"{NOT_AN_EDGE_LIST}: none of its first {start} rows is an edge.")
    if start and header is not False:
        above = rows[start - 1]
        # A survey's header is wider than its usual row, in which the last nominations are blank.
        is_survey = table.separator != " " and top.has_numbered_headings(start - 1)
        if header or is_survey or top.width - 1 <= len(above) <= top.width:
            return start, above if len(above) > 1 else []
    commented = table.commented_header()
    names_the_ends = named_ends(commented) or numbered_pair(commented)
    return start, commented if len(commented) == top.width and names_the_ends else []
