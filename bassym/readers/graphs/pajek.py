"""Pajek's networks (.net) and projects (.paj): sections that each start with a *heading."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bassym._edges import Links, check_size, from_entries
from bassym.errors import InputError, warn
from bassym.readers.graphs.collecting import Offered, Wanted, names_for, numbered, whole_number
from bassym.readers.graphs.matrices import numbers_in_rows
from bassym.readers.graphs.weights import weight_from
from bassym.readers.tables import MISSING

_ONE_WAY = {"edges": False, "edgeslist": False, "arcs": True, "arcslist": True, "links": True}
# Each of these has a *Vertices section of its own, which is not a network's.
_OTHER_OBJECTS = {"partition", "vector", "permutation", "cluster", "hierarchy"}
_HEADING = re.compile(r"\*\s*+([A-Za-z]*+)(.*)")
_WORD = re.compile(r'"([^"]*+)"|(\S++)')
_WEIGHT = re.compile(r"(?i)[-+.,\d]|inf")
_HOLDS_EDGES = re.compile(r"edge|arc|link|matri|event")
_RELATION = re.compile(r"(\d++)\s*+:")


@dataclass
class _Section:
    kind: str
    details: str
    row: int
    lines: list[tuple[int, str]] = field(default_factory=list)

    @property
    def counts(self) -> list[int]:
        words = self.details.partition(":")[0].split()
        return [count for count in map(whole_number, words[:2]) if count is not None]


def _sections(text: str) -> list[_Section]:
    sections = [_Section("description", "", 0)]
    for row, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if heading := _HEADING.match(line):
            sections.append(_Section(heading[1].lower(), heading[2].strip(), row))
        elif line and line[0] not in "%#":
            sections[-1].lines.append((row, line))
    return sections


def _words(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()


class _Vertices:
    """A network's vertices. They count from 1, unless the file lists them all in another way."""

    def __init__(self, section: _Section) -> None:
        labels: dict[str, str | None] = {}
        for row, line in section.lines:
            number, label, *_ = *_words(line), None
            if number is None or whole_number(number) is None:
                raise InputError(f"Row {row} ({line[:60]!r}) should start with a vertex number.")
            if str(int(number)) in labels:
                raise InputError(f"Row {row} lists vertex {number} for the second time.")
            labels[str(int(number))] = label or None
        count, *first_mode = section.counts or [len(labels)]
        check_size(count)
        ids = sorted(labels, key=int) if len(labels) == count else numbered(count)
        self._positions = {number: position for position, number in enumerate(ids)}
        if extra := [number for number in labels if number not in self._positions]:
            raise InputError(f"Row {section.row} gives {count} vertices, but one is {extra[0]}.")
        self.first_mode = first_mode[0] if first_mode and 0 < first_mode[0] < count else 0
        self.names = names_for(ids, [*map(labels.get, ids)])
        for position, name in enumerate(self.names):  # Some programs write edges between labels.
            if not name.isdigit():
                self._positions[name] = position

    def position(self, word: str, row: int) -> int:
        # A minus sign only hides the line in Pajek's drawings.
        position = self._positions.get(word, self._positions.get(word.lstrip("-0")))
        if position is None:
            raise InputError(f"Row {row} has an edge, but there is no vertex {word[:40]}.")
        return position


def _edges(section: _Section, vertices: _Vertices) -> Iterator[tuple[int, int, float, int]]:
    """Yield each edge's ends, weight and row."""
    for row, line in section.lines:
        prefix = _RELATION.match(line) if ":" in line else None
        first, *rest = _words(line[prefix.end() :] if prefix else line) or [""]
        source = vertices.position(first, row)
        if section.kind.endswith("list"):
            yield from ((source, vertices.position(word, row), 1, row) for word in rest)
        elif not rest:
            raise InputError(f"Row {row} ({line[:60]!r}) has only one end of an edge.")
        else:
            # Without a weight, drawing options or times may follow the ends.
            has_weight = rest[1:] and (_WEIGHT.match(rest[1]) or MISSING.fullmatch(rest[1]))
            weight = weight_from(rest[1]) if has_weight else 1
            yield source, vertices.position(rest[0], row), weight, row


def _part(section: _Section, vertices: _Vertices) -> Links:
    if section.kind != "matrix":
        sources, targets, weights, rows = np.reshape([*_edges(section, vertices)], (-1, 4)).T
        pairs = np.column_stack([sources, targets]).astype(int)
        return Links(vertices.names, pairs, _ONE_WAY[section.kind], weights, rows=rows.astype(int))
    cells = [(row, word) for row, line in section.lines for word in line.split()]
    size = len(vertices.names)
    offset = 0 if len(cells) == size**2 else vertices.first_mode
    height, width = (offset, size - offset) if offset else (size, size)
    if len(cells) != height * width:
        raise InputError(
            f"The matrix in row {section.row} should have {height} × {width} numbers, but it has "
            f"{len(cells):,}."
        )
    values, rows = numbers_in_rows(cells)
    sources, targets = np.divmod(np.arange(len(values)), max(width, 1))
    links = from_entries(vertices.names, np.column_stack([sources, targets + offset]), values, rows)
    return links._replace(directed=False) if offset else links


def _network(vertex_section: _Section, sections: list[_Section]) -> Links:
    vertices = _Vertices(vertex_section)
    if not sections:
        raise InputError(
            f"No section of edges follows the vertices in row {vertex_section.row}. The file is "
            "cut short, or holds a partition or a vector."
        )
    parts = [_part(section, vertices) for section in sections]
    notes = []
    relations = {s.details.split()[0] for s in sections if s.details.startswith(":")}
    relations |= {f":{m[1]}" for s in sections for _, x in s.lines if (m := _RELATION.match(x))}
    if len(relations) > 1:
        notes.append(f"merged {len(relations):,} relations")
    for section in sections:
        if section.kind in ("edges", "arcs") and len(section.lines) < sum(section.counts[:1]):
            notes.append(
                f"found {len(section.lines):,} edges where row {section.row} declares "
                f"{section.counts[0]:,} (is the file cut short?)"
            )
    return Links(
        vertices.names,
        np.concatenate([part.pairs for part in parts]),
        np.concatenate([part.one_way for part in parts]),
        np.concatenate([part.weights for part in parts]),
        tuple(notes[:3]),
        np.concatenate([part.rows for part in parts]),
    )


def read(text: str, wanted: Wanted) -> list[Offered]:
    """Read Pajek. Nodes take their labels if those are unique, and all relations are merged."""
    networks = []
    name = ""
    skip_vertices = False
    edge_sections: list[_Section] | None = None
    for section in _sections(text):
        if section.kind == "network":
            name = section.details.strip('"')
            skip_vertices = False
            edge_sections = None
        elif section.kind in _OTHER_OBJECTS:
            skip_vertices = True
            edge_sections = None
        elif section.kind == "vertices":
            if not skip_vertices:
                edge_sections = []
                networks.append(Offered(name, partial(_network, section, edge_sections)))
            name = ""
            skip_vertices = False
        elif section.kind in (*_ONE_WAY, "matrix"):
            if edge_sections is None:
                raise InputError(f"The edges in row {section.row} follow no network's *Vertices.")
            edge_sections.append(section)
        elif section.lines and _HOLDS_EDGES.search(section.kind):
            raise InputError(
                f"Row {section.row} starts the section *{section.kind[:30]}, which is not read. "
                "Save the network with *Edges, *Arcs or *Matrix."
            )
        elif section.lines and section.kind != "description":
            warn(f"Skipped the section *{section.kind[:30]} in row {section.row}.")
    return networks
