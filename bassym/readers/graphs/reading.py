"""Read a graph from any supported file."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx

from bassym import _checks, _edges
from bassym._edges import Links
from bassym.errors import InputError
from bassym.readers import excel, files, tables
from bassym.readers.graphs import (
    adjacency_lists,
    edge_columns,
    edge_lists,
    matrices,
    recognition,
    sif,
)
from bassym.readers.graphs.collecting import Offered, Wanted, choose
from bassym.readers.graphs.edge_lists import Columns
from bassym.readers.graphs.node_lists import with_nodes
from bassym.readers.graphs.weights import WEIGHT_NAMES, without_weights

MAX_BYTES = 200_000_000
FORMATS = ("edges", "adjacency-list", "matrix", "sif", *recognition.READERS)
_WITH_UNNAMED_WEIGHTS = ("matrix-market", "pajek", "dl")


def _lookalikes(labels: Sequence[str]) -> Iterator[str]:
    """Yield notes on labels that may be typing errors. The labels are not changed."""
    seen: dict[Any, str] = {}
    words = []
    for label in labels:
        key: Any = unicodedata.normalize("NFKC", label).casefold().strip().rstrip(".")
        if tables.is_number(key):
            key = Decimal(key.replace(",", ".")) if len(key) < 16 else key
        else:
            words.append(label)
        if seen.setdefault(key, label) != label:
            yield f"kept labels that look alike apart, such as {seen[key]!r} and {label!r}"
            return
    if 0 < len(words) < len(labels) / 10:
        yield f"kept {words[0]!r} as a node, though most labels are numbers"


def _with_integer_labels(links: Links) -> Links:
    whole = re.compile(r"0|-?[1-9][0-9]{0,39}")
    if all(map(whole.fullmatch, links.nodes)):
        return links._replace(nodes=[*map(int, links.nodes)])
    return links._replace(notes=(*links.notes, *_lookalikes(links.nodes)))


def _refuse_weight_name(wanted: Wanted) -> None:
    """Refuse a name for the weights in a format whose numbers have none."""
    name = wanted.weight_name
    if name is not None and tables.plain_name(str(name)) not in WEIGHT_NAMES:
        raise InputError(
            f"weights is {_checks.brief(name)}, but this format has no columns or attributes to "
            "choose from. Pass weights=True."
        )


def _from_table(table: tables.Table, form: str | None, given: Columns, wanted: Wanted) -> Links:
    if form == "adjacency-list":
        _refuse_weight_name(wanted)
        return adjacency_lists.read(table, given.header, wanted)
    may_be_matrix = form == "matrix" or not given.certain
    if may_be_matrix and (links := matrices.adjacency_matrix(table, form == "matrix", wanted)):
        _refuse_weight_name(wanted)
        return links
    if form == "sif":
        return sif.read(table, given.header, wanted)
    if not given.certain and sif.looks_like_sif(table):
        links = sif.read(table, given.header, wanted)
        note = "took the second column for kinds of ties, as in SIF (if not, pass format='edges')"
        return links._replace(notes=(*links.notes, note))
    return edge_lists.edge_list(table, given, wanted)


def _from_text(
    text: str, separator: str | None, form: str | None, given: Columns, wanted: Wanted
) -> Links:
    if form == "sif":  # One tab anywhere means that names may have spaces in them.
        separator = separator or ("\t" if "\t" in text else tables.SPACES)
    text, dicts = edge_lists.without_attribute_dicts(text)
    table = tables.from_text(edge_lists.with_tuples_quoted(text), separator, _edges.MAX_EDGES)
    if not dicts:
        return _from_table(table, form, given, wanted)
    if table.separator == tables.SPACES and not given.certain:
        words = (cell for row in table.rows for cell in row[2:] if not tables.is_number(cell))
        if any(words):  # networkx writes only two nodes before each dict.
            raise InputError(edge_columns.SPLIT_NAMES)
    links = _from_table(table, form, given, wanted._replace(weights=wanted.weights is not False))
    return edge_lists.with_weights_from(dicts, links, wanted)


def _without_fence(text: str) -> str:
    """Drop the ``` lines around text that was copied from Markdown. Rows keep their numbers."""
    if not text.startswith("```"):
        return text
    return "\n" + text.partition("\n")[2].rstrip().removesuffix("```")


def _format_by_name(path: Path, text: str, given: Columns) -> str | None:
    """Recognise SIF, which has no signature, by the file's extension, unless the rows are pairs."""
    if given.certain or ".sif" not in [suffix.lower() for suffix in path.suffixes[-2:]]:
        return None
    widest = max(len(line.split()) for line in text[:100_000].split("\n"))
    return None if widest == 2 else "sif"


def read_graph(
    path: str | os.PathLike[str],
    *,
    weights: bool | str | int = False,
    directed: bool = False,
    network: str | int | None = None,
    nodes: Any = None,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | Iterable[str | int] | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> nx.Graph:
    """Read a graph. The file's content decides how.

    By default the graph is simple and undirected, and one warning counts all that was dropped. The
    arguments from `format` on are for files that are ambiguous; the error says which one to pass.

    Parameters
    ----------
    path : str or path
        An edge list (text or Excel), an adjacency matrix, or a GraphML, GEXF, GML, Pajek, UCINET
        DL, SIF, GDF, node-link JSON or Matrix Market file, compressed or not. At most 200 MB
        uncompressed and 5,000,000 edges.
    weights : bool, str or int
        Keep the weights, as each edge's "weight". Repeated edges add up, and a weight of 0 is no
        edge. A name or a position says which column or attribute holds them.
    directed : bool
        Return a DiGraph. An edge that the file calls undirected runs both ways.
    network : str or int, optional
        Which of several networks to read, by name or by position from 0.
    nodes : path or iterable, optional
        People to add, such as those with no edge.
    format : str, optional
        "edges", "adjacency-list", "matrix", "sif", "matrix-market", "graphml", "gexf", "gml",
        "pajek", "dl", "gdf" or "json".
    source, target : str or int, optional
        The columns with the two ends of an edge, by heading or by position from 0. For a survey
        with a row for each person, `target` is a list of the columns of nominations. A blank is
        then no nomination, and people who name nobody stay as nodes.
    header : bool, optional
        Whether the first row with two cells is a header.
    separator, encoding, sheet : str, optional

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        Its nodes are sorted. They are integers if every label is a plainly written one, and
        otherwise all are strings, so "007" stays as it is. "NA" among numbers is a missing answer.

    Examples
    --------
    >>> path = getfixture("tmp_path") / "friends.csv"
    >>> _ = path.write_text("From;To\\nAnn;Bo\\nBo;Cy\\n")
    >>> dict(read_graph(path, nodes=["Di"]).degree)
    {'Ann': 1, 'Bo': 2, 'Cy': 1, 'Di': 0}
    >>> _ = path.write_text("From;To;Calls\\nBo;Ann;3\\nBo;Cy;0\\n")
    >>> list(read_graph(path, weights="Calls", directed=True).edges(data="weight"))
    [('Bo', 'Ann', 3.0)]
    >>> _ = path.write_text("id,friend1,friend2\\n1,2,3\\n2,3,\\n3,,\\n4,,\\n")
    >>> dict(read_graph(path, source="id", target=["friend1", "friend2"]).degree)
    {1: 2, 2: 2, 3: 2, 4: 0}
    """
    form = format and _checks.choice("format", format, FORMATS)
    _checks.flag("header", header)
    _checks.flag("directed", directed)
    if not isinstance(weights, str | int):
        _checks.flag("weights", weights)
        weights = bool(weights)
    wanted = Wanted(weights, bool(directed))
    weighted = weights is not False
    if isinstance(target, Iterable) and not isinstance(target, str):
        target = list(target)
    given = Columns(source, target, header, certain=bool(form) or (source, target) != (None, None))
    with files.reading(path) as file:
        data = files.read_bytes(file, MAX_BYTES)
        if excel.is_excel(data):
            table = excel.from_excel(data, sheet, _edges.MAX_EDGES, ("edges", "links", "edgelist"))
            networks = [Offered("", partial(_from_table, table, form, given, wanted))]
        else:
            text = _without_fence(files.decode(data, encoding))
            del data
            form = form or recognition.recognise(text) or _format_by_name(file, text, given)
            if form in _WITH_UNNAMED_WEIGHTS:
                _refuse_weight_name(wanted)
            if form in recognition.READERS:
                networks = recognition.READERS[form](text, wanted)
            else:
                networks = [Offered("", partial(_from_text, text, separator, form, given, wanted))]
        links = choose(networks, network)
    del networks  # Free the file's text before the graph is built.
    if nodes is not None:
        links = with_nodes(links, nodes, encoding, MAX_BYTES)
    with files.reading(path):
        links = _with_integer_labels(links if weighted else without_weights(links))
        return _edges.to_networkx(_edges.simplify(links, weighted, wanted.directed))
