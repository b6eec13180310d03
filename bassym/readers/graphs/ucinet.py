"""UCINET's DL: keywords and labels, then DATA: and one matrix or list for each network."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from bassym._edges import Links, check_size, from_entries
from bassym.errors import InputError
from bassym.readers.graphs.collecting import (
    Offered,
    Wanted,
    names_for,
    numbered,
    two_sides,
    whole_number,
)
from bassym.readers.graphs.matrices import numbers_in_rows
from bassym.readers.graphs.weights import weight_from
from bassym.readers.tables import tidy

Line = tuple[int, list[str]]  # A row's number, and its words.

_WORD = re.compile(r""""([^"\n]*+)"|'([^'\n]*+)'(?![^\s,])|([^\s,]++)""")
_DATA = re.compile(r"(?i)\bdata[ \t]*+(?::|(?=\n))")
_KEYWORD = re.compile(
    r"""(?ix)\b(?:
      (?P<count>nr|nc|nm|n)\b[ \t]*+[=,]?[ \t]*+(?P<number>\d{1,18})\b
    | format\b[ \t]*+=?[ \t]*+(?P<format>\w++)
    | diag(?:onal)?\b[ \t]*+=?[ \t]*+(?P<diagonal>\w++)
    | (?:(?P<of>row|col|column|level|matrix)[ \t]++)?labels?\b
      (?:[ \t]*+[=:]?[ \t]*+(?P<embedded>embedded)[ \t]*+:?|[ \t]*+(?::|(?=\n)))
    | (?P<also_embedded>embedded)\b
    )"""
)
_FORMATS = (
    "fullmatrix",
    "upperhalf",
    "lowerhalf",
    "edgelist1",
    "edgelist2",
    "nodelist1",
    "nodelist2",
)
_SHORT = dict(zip(("fm", "uh", "lh", "el1", "el2", "nl1", "nl2"), _FORMATS, strict=True))
_SHORT |= {"edgelist": "edgelist1", "nodelist": "nodelist1", "full": "fullmatrix"}
_SIDES = {
    "": ("row", "col"),
    "row": ("row",),
    "col": ("col",),
    "lev": ("level",),
    "mat": ("level",),
}
_MISSING_FROM = 1e37  # UCINET writes 1E38 for a missing value.


def _words(line: str) -> list[str]:
    return [tidy("".join(parts)) for parts in _WORD.findall(line)]


@dataclass
class _Header:
    counts: dict[str, int]
    form: str
    has_diagonal: bool
    label_texts: dict[str, str]
    embedded: set[str]

    def size(self, side: str) -> int:
        own = {"row": "nr", "col": "nc"}.get(side)
        return self.counts.get(own, self.counts.get("n", 0)) if own else self.counts.get("nm", 1)

    def labels(self, side: str) -> list[str]:
        """Return the listed labels. If there is one to a line, they may have spaces in them."""
        lines = [*filter(None, map(_words, self.label_texts.get(side, "").split("\n")))]
        if len(lines) == self.size(side):
            return [" ".join(words) for words in lines]
        labels = [word for words in lines for word in words]
        if len(labels) not in (0, self.size(side)) and side != "level":
            raise InputError(f"There are {len(labels):,} labels for {self.size(side):,} nodes.")
        return labels

    @property
    def two_mode(self) -> bool:
        return self.form.endswith("2") or self.size("row") != self.size("col")


def _header(text: str) -> _Header:
    header = _Header({}, "fullmatrix", True, {}, set())
    keywords: list[re.Match[str]] = []
    for keyword in _KEYWORD.finditer(text):
        # Once labels are being listed, "N 1" or "Format A" may be two of them.
        in_labels = bool(keywords) and "label" in keywords[-1][0].lower()
        if not (in_labels and (keyword["count"] or keyword["format"])) or "=" in keyword[0]:
            keywords.append(keyword)
    for keyword, end in zip(keywords, [*(k.start() for k in keywords[1:]), None], strict=False):
        if keyword["count"]:
            header.counts[keyword["count"].lower()] = int(keyword["number"])
        elif keyword["format"]:
            header.form = _SHORT.get(keyword["format"].lower(), keyword["format"].lower())
        elif keyword["diagonal"]:
            header.has_diagonal = keyword["diagonal"].lower() not in ("absent", "no")
        else:
            sides = _SIDES[(keyword["of"] or "").lower()[:3]]
            if keyword["embedded"] or keyword["also_embedded"]:
                header.embedded.update(sides)
            elif listing := text[keyword.end() : end].strip():
                header.label_texts |= dict.fromkeys(sides, listing)
    if header.form not in _FORMATS:
        raise InputError(f"The DL format {header.form[:30]!r} is not read. Use one of {_FORMATS}.")
    if not header.size("row") or not header.size("col"):
        raise InputError("The DL header does not give the number of nodes, as in N=20.")
    check_size(max(header.size("row"), header.size("col")))
    return header


def _names(labels: list[str], size: int) -> list[str]:
    return names_for(numbered(size), labels)


def _columns_of_row(header: _Header, row: int) -> range | list[int]:
    width = header.size("col")
    skip = not header.has_diagonal
    if header.form == "lowerhalf":
        return range(row + 1 - skip)
    if header.form == "upperhalf":
        return range(row + skip, width)
    return [column for column in range(width) if column != row] if skip else range(width)


def _words_in_a_matrix(header: _Header) -> int:
    height, width = header.size("row"), header.size("col")
    cells = height * (height + 1) // 2 if header.form.endswith("half") else height * width
    if not header.has_diagonal:
        cells -= min(height, width)
    return cells + sum(header.size(side) for side in ("row", "col") if side in header.embedded)


def _matrix(header: _Header, words: list[tuple[int, str]]) -> Links:
    height = header.size("row")
    width = header.size("col")
    stream = iter(words)
    column_labels = [next(stream)[1] for _ in range(width)] if "col" in header.embedded else []
    row_labels = []
    cells = []
    pairs = []
    for row in range(height):
        if "row" in header.embedded:
            row_labels.append(next(stream)[1])
        for column in _columns_of_row(header, row):
            cells.append(next(stream))
            pairs.append((row, column))
    row_labels = row_labels or header.labels("row")
    column_labels = column_labels or header.labels("col")
    values, rows = numbers_in_rows(cells)
    missing = values >= _MISSING_FROM
    ends = np.reshape(pairs, (-1, 2)).astype(int)
    values[missing] = 0

    disjoint = bool(row_labels and column_labels) and set(row_labels).isdisjoint(column_labels)
    two_mode = header.two_mode or ("nr" in header.counts and disjoint)
    if two_mode:
        nodes = two_sides(_names(row_labels, height), _names(column_labels, width))
        ends[:, 1] += height
    else:
        nodes = _names(row_labels or column_labels, height)
        if nodes == row_labels and sorted(column_labels) == sorted(row_labels):
            position = {label: n for n, label in enumerate(row_labels)}
            ends[:, 1] = np.array([position[label] for label in column_labels])[ends[:, 1]]
    links = from_entries(nodes, ends, values, rows)
    notes = (f"took {missing.sum():,} missing values for no edge",) if missing.any() else ()
    both_ways = two_mode or header.form.endswith("half")
    return links._replace(directed=links.directed and not both_ways, notes=notes)


def _matrices(header: _Header, lines: list[Line]) -> Iterator[partial[Links]]:
    words = [(row, word) for row, line in lines for word in line if word not in ("!", "|")]
    each = _words_in_a_matrix(header)
    count = header.size("level")
    if len(words) < each * count and all(len(word) == header.size("col") for _, word in words):
        # Rows of digits with no spaces, such as 0110.
        words = [(row, digit) for row, word in words for digit in word]
    if len(words) != each * count or not each:
        cause = "the file is cut short" if len(words) < each * count else "check N, NM and FORMAT"
        raise InputError(
            f"The DL header calls for {each * count:,} entries, but {len(words):,} follow: {cause}."
        )
    for start in range(0, len(words), each):
        yield partial(_matrix, header, words[start : start + each])


class _Side:
    """The nodes that one end of a listed edge may name. Labels are matched ignoring case."""

    def __init__(self, header: _Header, side: str) -> None:
        self._size = header.size(side)
        self._embedded = side in header.embedded
        self._labels = header.labels(side)
        self._positions = {label.casefold(): n for n, label in enumerate(self._labels)}

    def position(self, word: str, row: int) -> int:
        number = whole_number(word)
        key = word.casefold()
        if not self._embedded and number is not None and 1 <= number <= self._size:
            return number - 1
        if key not in self._positions:
            if not self._embedded or len(self._labels) == self._size:
                raise InputError(
                    f"Row {row} names {word[:40]!r}, which is not one of the {self._size:,} nodes."
                )
            self._positions[key] = len(self._labels)
            self._labels.append(word)
        return self._positions[key]

    def names(self) -> list[str]:
        """Return the labels, and numbers for any nodes that no edge has named."""
        if not self._embedded or not self._labels:
            return _names(self._labels, self._size)
        spare = [number for number in numbered(self._size) if number not in self._positions]
        return self._labels + spare[len(spare) - self._size + len(self._labels) :]


def _listed(header: _Header, blocks: list[list[Line]], chosen: int, wanted: Wanted) -> Links:
    left = _Side(header, "row")
    right = _Side(header, "col") if header.two_mode else left
    edges = []
    for number, block in enumerate(blocks):  # Read every network, since any may introduce a label.
        for row, (first, *rest) in block:
            source = left.position(first, row)
            weight = 1.0
            if header.form.startswith("edge") and rest[1:]:
                weight = weight_from(rest[1])
                rest = rest[:1]
            targets = [right.position(word, row) for word in rest]
            edges += [(source, target, weight, row) for target in targets if number == chosen]
    sources, targets, weights, rows = np.reshape(edges, (-1, 4)).T
    nodes = left.names()
    if header.two_mode:
        nodes = two_sides(nodes, right.names())
        targets = targets + header.size("row")
    pairs = np.column_stack([sources, targets]).astype(int)
    one_way = wanted.directed and not header.two_mode
    return Links(nodes, pairs, one_way, weights, rows=rows.astype(int))


def _lists(header: _Header, lines: list[Line], wanted: Wanted) -> list[partial[Links]]:
    blocks: list[list[Line]] = [[]]
    for row, words in lines:
        if words in (["!"], ["|"]):
            blocks.append([])
        else:
            blocks[-1].append((row, words))
    if len(blocks) > header.size("level") and not blocks[-1]:
        blocks.pop()
    if len(blocks) < header.size("level"):
        raise InputError(
            f"The DL header has NM={header.size('level')}, but the data have only {len(blocks)} of "
            "those lists. End each with a line that holds only '!'."
        )
    return [partial(_listed, header, blocks, n, wanted) for n in range(len(blocks))]


def read(text: str, wanted: Wanted) -> list[Offered]:
    """Read DL. Nodes take their labels if those are unique, and otherwise count from 1."""
    # A label may be the word "data", so the keyword with its colon is looked for first.
    data = re.search(r"(?i)\bdata[ \t]*+:", text) or _DATA.search(text)
    if not data:
        raise InputError("The DL header is not followed by DATA:, so the file is cut short.")
    header = _header(text[: data.start()])
    first_row = text.count("\n", 0, data.end()) + 1
    by_row = enumerate(map(_words, text[data.end() :].split("\n")), first_row)
    lines = [(row, words) for row, words in by_row if words]
    is_list = "list" in header.form
    builders = _lists(header, lines, wanted) if is_list else [*_matrices(header, lines)]
    names = header.labels("level") + [""] * len(builders)
    return [Offered(name, build) for name, build in zip(names, builders, strict=False)]
