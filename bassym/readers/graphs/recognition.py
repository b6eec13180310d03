"""Tell a graph file's format from its content."""

import re
from collections.abc import Callable

from bassym.errors import InputError
from bassym.readers.files import end_of
from bassym.readers.graphs import gdf, gml, matrix_market, node_link, pajek, ucinet, xml_formats
from bassym.readers.graphs.collecting import Offered, Wanted

READERS: dict[str, Callable[[str, Wanted], list[Offered]]] = {
    "matrix-market": matrix_market.read,
    "graphml": xml_formats.graphml,
    "gexf": xml_formats.gexf,
    "gml": gml.read,
    "pajek": pajek.read,
    "dl": ucinet.read,
    "gdf": gdf.read,
    "json": node_link.read,
}

_OPENING_LENGTH = 20_000
# Each format's signature is sought in the file's opening, without comments, blank lines or indents.
_SIGNATURES = {
    "json": r'\A(?:\{\s*+(?:["{}]|\Z)|\[\s*+[{\[\]])',
    "gdf": r"\A(?:node|edge)def\s*+>",
    "dl": r"\Adl(?:\s*+\Z|[\s,]++(?:n[rcm]?\s*+=|format\s*+=|title\b|n\s++\d++[\s,]++[a-z]{2}))",
    "pajek": r"^\*\s?(?:vertices|network)\b",
    "gml": r"^graph\s*+\[\s*+(?:[a-z_]\w*+(?:[\s\[]|\Z)|\]|\Z)"
    r"|(?<!\S)graph\s*+\[(?=.{0,2000}\bnode\s*+\[)",
}
# Formats that would pass for an edge list, and give a wrong graph.
_NOT_READ = {
    "Graphviz DOT": r"^(?:strict\s++)?(?:di)?graph\b[^\n{]{0,200}+\s*+\{(?!['}])",
    "DIMACS": r"^p[ \t]++[a-z]{2,9}[ \t]++\d++[ \t]++\d++$",
    "LEDA": r"\Aleda\.graph",
    "Tulip": r"\A\((?:tlp|nodes)\b",
    "VNA or NWB": r"^\*(?:node data|node properties|tie data|nodes\b|(?:un)?directededges)",
    "Pajek without its *Vertices": r"^\*(?:edges|arcs|matrix|partition|vector)",
    "RDF": r"\A(?:@prefix\b|@base\b|<\w{1,9}:[^>\s]++>\s++<)",
    "SQL or Cypher": r"^(?:create\s++(?:table\b|\()|insert\s++into\b)",
    "YAML": r"\A(?:---\n)?[\w-]++:\n(?:- |[\w-]++:)",
    "graph6": r"\A>>(?:di)?(?:graph|sparse)6<<",
}
_FLAGS = re.IGNORECASE | re.MULTILINE | re.DOTALL
_MATRIX_MARKET = re.compile(r"\s*+%++\s*+matrixmarket", re.IGNORECASE)
_COMMENT_OR_BLANK = re.compile(r"(?:\s++|(?:[#%]|//)[^\n]*+|/\*.*?\*/)*+", re.DOTALL)


def _opening(text: str) -> str:
    start = end_of(_COMMENT_OR_BLANK, text, 0)
    lines = map(str.strip, text[start : start + _OPENING_LENGTH].split("\n"))
    return "\n".join(line for line in lines if line and line[0] not in "#%")


def _is_trivial_graph_format(text: str) -> bool:
    """Whether a line with only # separates a list of labelled nodes from their edges."""
    nodes, _, edges = text.partition("\n#\n")
    listed = [line.split(None, 1)[0] for line in nodes.split("\n") if line.strip()]
    if not edges or not listed or listed[0][0] in "#%" or len(set(listed)) < len(listed):
        return False
    ends = {end for line in edges.split("\n", 100)[:100] for end in line.split()[:2]}
    return bool(ends) and ends.issubset(listed)


def _not_read(what: str) -> InputError:
    return InputError(
        f"This is {what}, which is not read. Export GraphML, or an edge list. If it is an edge "
        "list already, pass format='edges'."
    )


def recognise(text: str) -> str | None:
    """Name the text's format, or return None for a table. Refuse a format that is not read."""
    if _MATRIX_MARKET.match(text):
        return "matrix-market"
    root = xml_formats.root_tag(text)
    if root and root[1].lower() in ("graphml", "gexf"):
        return root[1].lower()
    opening = _opening(text)
    # A node's label may be in angle brackets too, so require another sign of XML.
    if root and re.search(r"\A<[?!]|</|/>|xmlns", opening):
        raise _not_read(f"XML or HTML that starts with <{root[1][:30]}>")
    if opening.startswith(("<?", "<!")):
        raise InputError("The XML has no first tag: the file is cut short or damaged.")
    for name, signature in _SIGNATURES.items():
        if re.search(signature, opening, _FLAGS):
            return name
    for name, signature in _NOT_READ.items():
        if re.search(signature, opening, _FLAGS):
            raise _not_read(name)
    if _is_trivial_graph_format(text):
        raise _not_read("TGF")
    return None
