"""GraphML and GEXF, streamed. Only the local names of tags count, so any namespace will do."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from io import BytesIO
from xml.etree.ElementTree import Element, ParseError, XMLParser, iterparse
from xml.parsers import expat

from bassym.errors import InputError
from bassym.readers.files import CONTROL, end_of
from bassym.readers.graphs.collecting import Collector, Offered, Wanted
from bassym.readers.graphs.weights import weight_from

_PROLOGUE = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_DOCTYPE = re.compile(r"(?:<!DOCTYPE[^\[>]*+(?:\[[^\]]*+\])?\s*+>)?")
_ROOT = re.compile(r"<(?:[\w.-]++:)?([\w.-]++)")
_ENDS_EARLY = ("no element found", "unclosed token", "partial character", "unclosed CDATA section")
_ONE_WAY = {"directed": True, "dir": True, "true": True, "1": True}
_ONE_WAY |= dict.fromkeys(["undirected", "mutual", "sim", "dou", "false", "0"], False)


def root_tag(text: str) -> re.Match[str] | None:
    """Find the tag that opens an XML document. Its first group is the local name."""
    start = end_of(_PROLOGUE, text, 0)
    if text.startswith("<!DOCTYPE", start) and "<!ENTITY" in text:
        raise InputError("XML that defines entities is not read, as they can expand without limit.")
    return _ROOT.match(text, end_of(_PROLOGUE, text, end_of(_DOCTYPE, text, start)))


@lru_cache(maxsize=1000)
def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


def _children(element: Element, name: str) -> Iterator[Element]:
    return (child for child in element if _name(child.tag) == name)


def _one_way(word: str | None, default: bool | None) -> bool | None:
    return _ONE_WAY.get(word.strip().lower(), default) if word else default


def _required(element: Element, attribute: str) -> str:
    if (value := element.get(attribute)) is None:
        tag = " ".join([_name(element.tag), *(f"{k}={v!r}" for k, v in element.items())])
        raise InputError(f"<{tag[:80]}> has no {attribute}.")
    return value


class _GrowingChunks(BytesIO):
    """A stream whose chunks double in size until `pending` is reset.

    Before version 2.6, expat starts on an unfinished tag or comment again with each chunk, so
    chunks of a fixed size would take quadratic time over a very long one.
    """

    pending = 0  # Bytes read since the parser last found something.

    def read(self, size: int | None = -1) -> bytes:
        chunk = super().read(size if size is None or size < 0 else max(size, self.pending))
        self.pending += len(chunk)
        return chunk


def _events(data: bytes) -> Iterator[tuple[bool, Element, list[Element]]]:
    """Yield whether an element starts or ends, the element, and its ancestors."""
    ancestors: list[Element] = []
    parser = XMLParser(encoding="utf-8")  # Whatever it declares, the text has been decoded.
    stream = _GrowingChunks(data)
    for event, element in iterparse(stream, ("start", "end"), parser):
        stream.pending = 0
        if event == "start":
            yield True, element, ancestors
            ancestors.append(element)
        else:
            ancestors.pop()
            yield False, element, ancestors
            if ancestors and _name(element.tag) in ("node", "edge"):
                del ancestors[-1][:]  # Otherwise the whole tree would stay in memory.


def _graphml(data: bytes, wanted: Wanted) -> list[Offered]:
    """Read GraphML. Nested graphs are part of the graph that holds them."""
    networks = []
    names = {}
    defaults: dict[str, str] = {}
    collector = Collector(wanted)
    open_graphs: list[Element] = []
    for starts, element, ancestors in _events(data):
        name = _name(element.tag)
        in_graph = bool(open_graphs) and ancestors[-1] is open_graphs[-1]
        if name == "graph" and starts:
            if len(ancestors) == 1:
                collector = Collector(wanted)
                networks.append(Offered(element.get("id", ""), collector.links))
                open_graphs.append(element)
            elif open_graphs and ancestors[-2] is open_graphs[-1]:
                if _name(ancestors[-1].tag) == "node":
                    collector.mark_group(_required(ancestors[-1], "id"))
                element.attrib.setdefault("edgedefault", open_graphs[-1].get("edgedefault", ""))
                open_graphs.append(element)
        elif starts:
            continue
        elif open_graphs and element is open_graphs[-1]:
            open_graphs.pop()
        elif name == "key" and element.get("for", "all") in ("edge", "all"):
            key = element.get("id", "")
            names[key] = element.get("attr.name", key)
            for default in _children(element, "default"):
                if default.text:
                    defaults[names[key]] = default.text
        elif name == "node" and in_graph:
            collector.add_node(_required(element, "id"))
        elif name == "edge" and in_graph:
            attributes = dict(defaults)
            if "weight" in element.attrib:  # Outside the standard, but some programs write it.
                attributes["weight"] = element.attrib["weight"]
            for value in _children(element, "data"):
                key = value.get("key", "")
                attributes[names.get(key, key)] = value.text or ""
            default_direction = _one_way(open_graphs[-1].get("edgedefault"), None)
            ends = _required(element, "source"), _required(element, "target")
            one_way = _one_way(element.get("directed"), default_direction)
            collector.add_edge(*ends, one_way, attributes)
        elif name == "hyperedge" and in_graph:
            raise InputError("The graph has hyperedges. Export it with two ends to each edge.")
    return networks


def _gexf_attributes(edge: Element, titles: dict[str, str]) -> dict[str, float]:
    """Return an edge's values by name. One that changes with time counts as its mean."""
    spells = defaultdict(list)
    for values in _children(edge, "attvalues"):
        for value in values:
            key = value.get("for") or value.get("id", "")
            spells[titles.get(key, key)].append(weight_from(value.get("value")))
    attributes = {name: sum(numbers) / len(numbers) for name, numbers in spells.items()}
    if weight := edge.get("weight") or edge.get("cardinal"):  # GEXF 1.0 calls it "cardinal".
        attributes["weight"] = weight_from(weight)
    return attributes


def _gexf(data: bytes, wanted: Wanted) -> list[Offered]:
    networks = []
    titles = {}
    collector = Collector(wanted)
    default_direction = None
    open_nodes: list[str] = []
    for starts, element, ancestors in _events(data):
        name = _name(element.tag)
        if name == "graph" and starts and len(ancestors) == 1:
            collector = Collector(wanted)
            default_direction = _one_way(element.get("defaultedgetype"), None)
            title = element.get("name") or element.get("timestamp", "")
            networks.append(Offered(title, collector.links))
            if element.get("mode") == "dynamic":
                collector.notes.append("kept every node and edge that exists at any time")
        elif name == "node" and starts:
            for parent in filter(None, [element.get("pid"), *open_nodes[-1:]]):
                collector.mark_group(parent)
            open_nodes.append(_required(element, "id"))
            collector.add_node(open_nodes[-1])
        elif starts:
            continue
        elif name == "node":
            open_nodes.pop()
        elif name == "attribute" and ancestors and ancestors[-1].get("class") == "edge":
            titles[element.get("id", "")] = element.get("title") or element.get("id", "")
        elif name == "edge":
            ends = _required(element, "source"), _required(element, "target")
            one_way = _one_way(element.get("type"), default_direction)
            collector.add_edge(*ends, one_way, _gexf_attributes(element, titles))
    return networks


def _with_prefixes_declared(text: str) -> str:
    """Declare prefixes such as viz:, which scripts often use without a declaration."""
    if not (root := root_tag(text)):
        return text
    opening = text[root.start() : text.find(">", root.end())]
    used = set(re.findall(r"[<\s]([A-Za-z][A-Za-z0-9]{0,20}):[A-Za-z]", text))
    missing = used - {"xml", "xmlns", *re.findall(r"xmlns:(\w+)", opening)}
    declarations = "".join(f' xmlns:{prefix}="{prefix}"' for prefix in missing)
    return text[: root.end()] + declarations + text[root.end() :]


def _parsed(
    read: Callable[[bytes, Wanted], list[Offered]], text: str, wanted: Wanted
) -> list[Offered]:
    # XML forbids control characters, which come with pasted text.
    text = CONTROL.sub(" ", text).lstrip()
    root_tag(text)  # Refuses entities, also when format= has skipped the recognition.
    try:
        try:
            return read(text.encode(errors="replace"), wanted)
        except ParseError as error:
            if expat.errors.messages[error.code] != expat.errors.XML_ERROR_UNBOUND_PREFIX:
                raise
        return read(_with_prefixes_declared(text).encode(errors="replace"), wanted)
    except ParseError as error:
        cause = expat.errors.messages[error.code]
        if cause == expat.errors.XML_ERROR_NO_MEMORY:
            raise MemoryError from None
        if cause in _ENDS_EARLY:
            raise InputError("The XML ends before its last tag: the file is cut short.") from None
        raise InputError(f"The XML is damaged in row {error.position[0]}: {cause}.") from None


graphml = partial(_parsed, _graphml)
gexf = partial(_parsed, _gexf)
