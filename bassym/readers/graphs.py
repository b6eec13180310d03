"""Read a graph from any supported file."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import networkx as nx

from bassym import _checks, _edges
from bassym._edges import Links
from bassym.errors import InputError
from bassym.readers import edge_lists, excel, files, graph_formats, matrices, tables

MAX_BYTES = 200_000_000
FORMATS = ("edges", "adjacency-list", "matrix", *graph_formats.FORMATS)

_NODE_HEADINGS = ("node", "nodes", "nodeid", "id", "vertex", "name", "label", "person", "user")
_EDGE_DATA = re.compile(r"(?m)[ \t,;](\{.*\})[ \t]*$")


def _node_table(path: Path, encoding: str | None) -> tables.Table:
    data = files.read_bytes(path, MAX_BYTES)
    if excel.is_excel(data):
        return excel.from_excel(data, None, _edges.MAX_NODES, ("nodes", "vertices"))

    def separator(sample: Sequence[str]) -> str:
        found = tables.likely_separator(sample)
        numbered = all(re.match(r"\d+(\s|$)", line) for line in sample[1:])
        return tables.ONE_COLUMN if found == tables.SPACES and not numbered else found

    return tables.from_text(files.decode(data, encoding), None, _edges.MAX_NODES, separator)


def _node_list(path: Path, known: set[str], encoding: str | None) -> list[str]:
    """Read the column that shares the most labels with the edges, below any header."""
    table = _node_table(path, encoding)
    columns = [[tables.cell_at(row, n) for row in table.rows] for n in range(table.usual_width())]
    cells = max(columns, key=lambda column: len(known.intersection(column)))
    top = next((n for n, cell in enumerate(cells) if cell in known), len(cells))
    headings = [
        n for n, cell in enumerate(cells[:top]) if tables.plain_name(cell) in _NODE_HEADINGS
    ]
    numeric = [bool(tables.NUMBER.fullmatch(cell)) for cell in cells]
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


def _with_nodes(links: Links, nodes: Any, encoding: str | None) -> Links:
    known = set(links.nodes)
    if isinstance(nodes, str | os.PathLike):
        with files.reading(nodes) as path:
            listed = _node_list(path, known, encoding)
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


def _lookalikes(labels: Sequence[str]) -> Iterator[str]:
    """Point out labels that may be slips of the hand. They are kept as they are."""
    seen: dict[Any, str] = {}
    words = []
    for label in labels:
        key: Any = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        if tables.NUMBER.fullmatch(key):
            key = Decimal(key.replace(",", ".")) if len(key) < 16 else key
        else:
            words.append(label)
        if seen.setdefault(key, label) != label:
            yield f"kept labels that look alike apart, such as {seen[key]!r} and {label!r}"
            return
    if 0 < len(words) < len(labels) / 10:
        yield f"kept {words[0]!r} as a node, though most labels are numbers"


def _typed(links: Links) -> Links:
    whole = re.compile(r"0|-?[1-9][0-9]{0,39}")
    if all(map(whole.fullmatch, links.nodes)):
        return links._replace(nodes=[*map(int, links.nodes)])
    return links._replace(notes=(*links.notes, *_lookalikes(links.nodes)))


def _from_table(table: tables.Table, form: str | None, ends: tuple[Any, Any], header: Any) -> Links:
    if form == "adjacency-list":
        return edge_lists.adjacency_list(table)
    if form == "matrix" or (form is None and ends == (None, None)):
        links = matrices.adjacency_matrix(table, certain=form == "matrix")
        if links:
            return links._replace(nodes=[*map(str, links.nodes)])
    return edge_lists.edge_list(table, *ends, header)


def read_graph(
    path: str | os.PathLike[str],
    *,
    nodes: Any = None,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> nx.Graph:
    """Read a simple undirected graph. The file's content, not its name, decides how.

    Direction, weights, self-loops and repeated edges are dropped, and one warning counts them.
    The optional arguments are for files that are ambiguous; the error says which one to pass.

    Parameters
    ----------
    path : str or path
        An edge list (text or Excel), an adjacency matrix, or a Matrix Market, GML, GraphML, GEXF
        or Pajek file, compressed or not. At most 200 MB uncompressed and 5,000,000 edges.
    nodes : path or iterable, optional
        People to add, such as those with no edge.
    format : str, optional
        "edges", "adjacency-list", "matrix", "matrix-market", "graphml", "gexf", "gml" or "pajek".
    source, target : str or int, optional
        The columns with the two ends of an edge, by heading or by position from 0.
    header : bool, optional
        Whether the first row with two cells is a header.
    separator, encoding, sheet : str, optional

    Returns
    -------
    networkx.Graph
        Its nodes are sorted. They are integers if every label is a plainly written one, and
        otherwise all are strings, so "007" and "NA" stay as they are.

    Examples
    --------
    >>> path = getfixture("tmp_path") / "friends.csv"
    >>> _ = path.write_text("From;To\\nAnn;Bo\\nBo;Cy\\n")
    >>> dict(read_graph(path, nodes=["Di"]).degree)
    {'Ann': 1, 'Bo': 2, 'Cy': 1, 'Di': 0}
    """
    form = format and _checks.choice("format", format, FORMATS)
    _checks.flag("header", header)
    with files.reading(path) as file:
        data = files.read_bytes(file, MAX_BYTES)
        if excel.is_excel(data):
            table = excel.from_excel(data, sheet, _edges.MAX_EDGES, ("edges", "links", "edgelist"))
            links = _from_table(table, form, (source, target), header)
        else:
            text = files.decode(data, encoding)
            form = form or graph_formats.recognise(text)
            if form in graph_formats.FORMATS:
                with files.parsing(form):
                    links = graph_formats.FORMATS[form][0](text)
            else:
                # networkx ends each line with a dict of the edge's attributes.
                weighted = "{'weight'" in text
                text = _EDGE_DATA.sub("", text) if "}" in text else text
                table = tables.from_text(text, separator, _edges.MAX_EDGES)
                links = _from_table(table, form, (source, target), header)
                links = links._replace(weighted=links.weighted or weighted)
    if nodes is not None:
        links = _with_nodes(links, nodes, encoding)
    with files.reading(path):
        return _edges.to_networkx(_edges.simplify(_typed(links)))
