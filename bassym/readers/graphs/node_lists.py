"""Add people to a graph from a list of them, such as those with no edge."""

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any

from bassym import _checks, _edges
from bassym._edges import Links
from bassym.errors import InputError
from bassym.readers import excel, files, tables

_NODE_HEADINGS = ("node", "nodes", "nodeid", "id", "vertex", "name", "label", "person", "user")


def _node_table(data: bytes, encoding: str | None) -> tables.Table:
    if excel.is_excel(data):
        return excel.from_excel(data, None, _edges.MAX_NODES, ("nodes", "vertices"))

    def separator(sample: Sequence[str]) -> str:
        found = tables.likely_separator(sample)
        numbered = all(re.match(r"\d+(\s|$)", line) for line in sample[1:])
        return tables.ONE_COLUMN if found == tables.SPACES and not numbered else found

    return tables.from_text(files.decode(data, encoding), None, _edges.MAX_NODES, separator)


def _node_list(table: tables.Table, known: set[str]) -> list[str]:
    """Read the column that shares the most labels with the edges, below any header."""
    columns = [[tables.cell_at(row, n) for row in table.rows] for n in range(table.usual_width())]
    cells = max(columns, key=lambda column: len(known.intersection(column)))
    top = next((n for n, cell in enumerate(cells) if cell in known), len(cells))
    headings = [
        n for n, cell in enumerate(cells[:top]) if tables.plain_name(cell) in _NODE_HEADINGS
    ]
    numeric = [*map(tables.is_number, cells)]
    start = 0
    if headings:
        start = headings[0] + 1
    elif True in numeric and all(numeric[numeric.index(True) :]):
        start = numeric.index(True)
    elif top:
        raise InputError(
            f"{table.place(0)} could be a header or a person with no edge. Head the column 'node', "
            "or pass nodes= a list."
        )
    if "" in cells[start:]:
        raise InputError(f"{table.place(cells.index('', start))} names no node.")
    return tables.whole_numbers_alike(cells[start:])


def with_nodes(links: Links, nodes: Any, encoding: str | None, limit: int) -> Links:
    """Add the people in a list, or in a file of at most `limit` bytes."""
    known = set(links.nodes)
    if isinstance(nodes, str | os.PathLike):
        with files.reading(nodes) as path:
            listed = _node_list(_node_table(files.read_bytes(path, limit), encoding), known)
    elif isinstance(nodes, Iterable):
        listed = tables.whole_numbers_alike([tables.tidy(str(node)) for node in nodes])
    else:
        raise InputError(f"nodes is {_checks.brief(nodes)}, but it must be a file or a list.")
    added = [node for node in dict.fromkeys(listed) if node not in known]
    unlisted = len(known.difference(listed))
    notes = links.notes
    if unlisted and len(added) < len(set(listed)):
        notes += (f"kept {unlisted:,} nodes that have edges but are not in the node list",)
    return links._replace(nodes=[*links.nodes, *added], notes=notes)
