"""The dedicated graph formats, handed to networkx and SciPy in the form that they accept."""

import re
from collections.abc import Callable, Sequence
from io import BytesIO
from typing import Any

import networkx as nx
import numpy as np
import scipy.io

from bassym._edges import Links, check_size, from_matrix, from_networkx
from bassym.errors import InputError
from bassym.readers.tables import tidy


def _with_labels(links: Links, labels: Sequence[Any]) -> Links:
    """Name the nodes by their labels if all have one of their own, and otherwise by their ids."""
    usable = None not in labels and len(set(map(str, labels))) == len(labels)
    return links._replace(nodes=[tidy(str(name)) for name in (labels if usable else links.nodes)])


def _matrix_market(text: str) -> Links:
    banner, *lines = (line.strip() for line in text.strip().split("\n"))
    lines = [line for line in lines if line and not line.startswith("%")]
    rows, columns, *entries = map(int, lines[0].split())
    check_size(max(rows, columns), entries[0] if entries else rows * columns // 10)
    cleaned = "\n".join([re.sub(r"(?i)^%+\s*matrixmarket", "%%MatrixMarket", banner), *lines, ""])
    labels = [str(n + 1) for n in range(rows)]
    return from_matrix(scipy.io.mmread(BytesIO(cleaned.encode()), spmatrix=False), labels)


def _gml(text: str) -> Links:
    # networkx reads only ASCII, and refuses repeated edges unless told to expect them.
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    text = re.sub(r"(?m)(^\s*|\s)graph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    graph = nx.parse_gml(text, label=None)
    return _with_labels(from_networkx(graph), [label for _, label in graph.nodes(data="label")])


def _xml(text: str) -> BytesIO:
    if "<!ENTITY" in text:
        raise InputError("XML that defines entities is not read, as they can expand without limit.")
    return BytesIO(re.sub(r"^<\?xml[^>]*>", "", text.strip()).encode())


def _graphml(text: str) -> Links:
    # Attributes are dropped in any case, so a badly typed one should not stop the reading.
    text = re.sub(r"""attr\.type=(["'])(?!double|float)\w+\1""", 'attr.type="string"', text)
    text = re.sub(r"""(<edge\b[^>]*?)\sid=(["']).*?\2""", r"\1", text)
    return _with_labels(from_networkx(nx.read_graphml(_xml(text), force_multigraph=True)), [None])


def _gexf(text: str) -> Links:
    text = re.sub(
        r"https?://(www\.)?gexf\.net/1\.[23](draft)?", "http://www.gexf.net/1.2draft", text
    )
    return _with_labels(from_networkx(nx.read_gexf(_xml(text))), [None])


def _pajek(text: str) -> Links:
    # networkx reads one section of edges, and merges vertices that share a label. So it is given
    # each section on its own, with the vertices' numbers as their labels.
    _, *sections = re.split(r"(?m)^[ \t]*\*", re.sub(r"(?m)^\s*%.*$", "", text))
    labels: dict[str, Any] = {}
    parts = []
    for heading, *lines in ([x for x in part.split("\n") if x.strip()] for part in sections):
        kind, *counts = heading.lower().split()
        if kind == "vertices":
            check_size(int(counts[0]))
            named = (re.match(r'\s*(\d+)\s+(?:"([^"]*)"|(\S+))', line) for line in lines)
            labels = dict.fromkeys(str(n + 1) for n in range(int(counts[0])))
            labels |= {found[1]: found[2] or found[3] for found in named if found}
        elif kind == "matrix":
            parts.append(from_matrix(np.loadtxt(lines, ndmin=2), list(labels)))
        elif kind in {"edgeslist", "arcslist"}:
            graph = nx.parse_adjlist(lines, create_using=nx.MultiDiGraph)
            parts.append(from_networkx(graph)._replace(directed=kind == "arcslist"))
        elif kind in {"edges", "arcs"}:
            if short := next((line for line in lines if len(line.split()) < 2), None):
                raise ValueError(f"the edge {short!r} has only one end")
            parts.append(from_networkx(nx.parse_pajek(["*vertices 0", f"*{kind}", *lines])))
    if not parts:
        raise ValueError("it has no section of edges")
    position = {number: n for n, number in enumerate(labels)}
    if stranger := next((n for part in parts for n in part.nodes if n not in position), None):
        raise ValueError(f"there is no vertex {stranger}")
    pairs = [np.array([position[n] for n in part.nodes], dtype=int)[part.pairs] for part in parts]
    directed = any(part.directed and len(part.pairs) for part in parts)
    links = Links(list(labels), np.concatenate(pairs), directed, any(p.weighted for p in parts))
    return _with_labels(links, list(labels.values()))


# Each format's reader, and how its files begin.
FORMATS: dict[str, tuple[Callable[[str], Links], str]] = {
    "matrix-market": (_matrix_market, r"\A\s*%+\s*matrixmarket"),
    "graphml": (_graphml, r"<graphml\b"),
    "gexf": (_gexf, r"<gexf\b"),
    "gml": (_gml, r"(^|\s)graph\s*\["),
    "pajek": (_pajek, r"^[ \t]*\*vertices\b"),
}


def recognise(text: str) -> str | None:
    """Name the format that the text is in, if it is one of these."""
    start = text[:20_000]
    for name, (_, opening) in FORMATS.items():
        if re.search(opening, start, re.IGNORECASE | re.MULTILINE):
            return name
    if re.match(r"\s*(<[?!]|<html|[{\[]\s*[\"{\[]|(strict )?(di)?graph\b[^\n]*\{)", start):
        raise InputError("This is XML, HTML, JSON or DOT, which is not read. Export an edge list.")
    return None
