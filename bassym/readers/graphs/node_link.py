"""Node-link JSON, as networkx, D3, graphology, vis.js and Cytoscape write it."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

from bassym._checks import brief
from bassym._edges import Links
from bassym.errors import InputError
from bassym.readers.graphs.collecting import Collector, Offered, Wanted

Record = dict[str, Any]

_ID_KEYS = ("id", "key", "name", "label")
_END_KEYS = (("source", "target"), ("from", "to"))
_NOT_NODE_LINK = 'This JSON is not a node-link graph, which has "nodes", and "links" or "edges".'


def _flat(record: Record) -> Record:
    """Flatten a record whose values are nested under "attributes", "metadata" or "data"."""
    inner = [record.get(key) for key in ("attributes", "metadata", "data")]
    return {k: v for part in (*inner, record) if isinstance(part, dict) for k, v in part.items()}


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(tuple(value) if isinstance(value, list) else value)


def _nodes(graph: Record) -> list[Record]:
    nodes = graph.get("nodes", graph.get("vertices", []))
    if isinstance(nodes, dict):
        return [{"id": key} for key in nodes]
    if not isinstance(nodes, list):
        raise InputError(_NOT_NODE_LINK)
    return [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]


def _edges(graph: Record) -> Iterator[tuple[Any, Any, Record]]:
    edges = next((graph[key] for key in ("links", "edges") if key in graph), None)
    if not isinstance(edges, list):
        raise InputError(_NOT_NODE_LINK)
    for number, edge in enumerate(edges, 1):
        if isinstance(edge, list) and len(edge) in (2, 3):
            edge = dict(zip(("source", "target", "weight"), edge, strict=False))
        record = _flat(edge) if isinstance(edge, dict) else {}
        keys = next((keys for keys in _END_KEYS if None not in map(record.get, keys)), None)
        if keys is None:
            raise InputError(f"Edge {number} of the JSON, {brief(edge)}, has no source and target.")
        # After a layout, D3 has put each node's whole record in place of its id.
        source, target = (
            next((end[key] for key in (*_ID_KEYS, "index") if key in end), None)
            if isinstance(end, dict)
            else end
            for end in map(record.pop, keys)
        )
        yield source, target, record


def _ids(nodes: list[Record], ends: list[Any]) -> tuple[list[str], bool]:
    """Return the nodes' ids, and whether edges give positions in their list instead."""
    named = set(map(_text, ends))
    keys = [key for key in _ID_KEYS if all(key in node for node in nodes)]
    candidates = [[_text(node[key]) for node in nodes] for key in keys]
    for ids in candidates:
        if named.issubset(ids) or not nodes:
            return ids, False
    if all(type(end) is int and 0 <= end < len(nodes) for end in ends):
        unique = (ids for ids in candidates if len(set(ids)) == len(nodes))
        return next(unique, [*map(str, range(len(nodes)))]), True
    if not candidates:
        raise InputError('The nodes of the JSON have no "id" or "name" for the edges to use.')
    return max(candidates, key=lambda ids: len(named.intersection(ids))), False


def _direction(record: Record) -> bool | None:
    options = record.get("options")
    if isinstance(options, dict) and "type" in options:
        return options["type"] != "undirected"
    if isinstance(record.get("undirected"), bool):
        return not record["undirected"]
    return record["directed"] if isinstance(record.get("directed"), bool) else None


def _network(graph: Record, wanted: Wanted) -> Links:
    nodes = _nodes(graph)
    edges = [*_edges(graph)]
    collector = Collector(wanted)
    ids, by_position = _ids(nodes, [end for edge in edges for end in edge[:2]])
    for node, record in zip(ids, nodes, strict=True):
        collector.add_node(node)
        if "elements" in graph and record.get("parent") is not None:
            collector.mark_group(_text(record["parent"]))
    for *ends, record in edges:
        source, target = (ids[end] if by_position else _text(end) for end in ends)
        collector.add_edge(source, target, _direction(record), record)
    if (one_way := _direction(graph)) is not None:
        collector.default_one_way = one_way
    return collector.links()


def _adjacent_pairs(graph: Record) -> Iterator[Record]:
    """Yield the edges of networkx's `adjacency_data`, which lists an undirected one twice."""
    ids = [node.get("id") for node in _nodes(graph)]
    lists = graph["adjacency"]
    if not isinstance(lists, list) or len(lists) != len(ids):
        raise InputError('The "adjacency" of the JSON must have a list for each node.')
    done: set[str] = set()
    for source, contacts in zip(ids, lists, strict=True):
        if not isinstance(contacts, list) or not all(isinstance(c, dict) for c in contacts):
            raise InputError(f'The "adjacency" of node {brief(source)} is not a list of records.')
        for contact in contacts:
            if graph.get("directed") or _text(contact.get("id")) not in done:
                yield contact | {"source": source, "target": contact.get("id")}
        done.add(_text(source))


def _in_node_link_form(graph: Any) -> Record:
    if isinstance(graph, list):
        is_square = all(isinstance(row, list) and len(row) == len(graph) for row in graph)
        if is_square and len(graph) > 2 and not any(isinstance(row[0], str) for row in graph):
            raise InputError("This JSON looks like a matrix, which is not read. Save it as CSV.")
        return {"edges": graph}
    if not isinstance(graph, dict):
        raise InputError(_NOT_NODE_LINK)
    if "adjacency" in graph and not {"links", "edges"} & {*graph}:
        return graph | {"edges": [*_adjacent_pairs(graph)]}
    elements = graph.get("elements")
    if isinstance(elements, list):
        records = [_flat(element) for element in elements if isinstance(element, dict)]
        edges = [record for record in records if "source" in record]
        elements = {"nodes": [r for r in records if "source" not in r], "edges": edges}
    return graph | {"edges": []} | elements if isinstance(elements, dict) else graph


def _name(graph: Record) -> str:
    return _text(next((graph[key] for key in ("name", "label", "id") if key in graph), ""))


def read(text: str, wanted: Wanted) -> list[Offered]:
    """Read JSON. Nodes take the ids that the edges use, or their names if edges use positions."""
    try:
        # The parser sees Ctrl-C only when it calls Python code, which the hook is there for.
        document = json.loads(text, strict=False, object_hook=lambda record: record)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and text[error.pos] in "{[":
            raise InputError(
                f"A second JSON value starts in row {error.lineno}. JSON Lines is not read; save "
                "one node-link graph, or an edge list."
            ) from None
        if not text.rstrip().endswith(("}", "]")) or error.pos >= len(text.rstrip()):
            raise InputError("The JSON does not close: the file is cut short or damaged.") from None
        raise InputError(f"The JSON is damaged in row {error.lineno}: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InputError("The JSON is nested too deeply, or has an endless number.") from None
    graphs = [document]
    if isinstance(document, dict) and not {"nodes", "links", "edges", "elements"} & {*document}:
        inner = document.get("graphs")
        graphs = inner if isinstance(inner, list) else [document.get("graph")]
    records = map(_in_node_link_form, graphs)
    return [Offered(_name(graph), partial(_network, graph, wanted)) for graph in records]
