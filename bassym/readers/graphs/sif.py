"""Cytoscape's SIF: a row has a node, a kind of interaction, and any number of other nodes."""

import re
from collections.abc import Sequence

from bassym._edges import Links, counted
from bassym.errors import InputError
from bassym.readers.graphs.collecting import Collector, Wanted
from bassym.readers.graphs.edge_layout import named_ends, shape_of
from bassym.readers.tables import Table, is_number, plain_name

_USUAL_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interactswith", "interacts"}
_KIND_HEADING = re.compile(r"(interaction|relation|relationship|edge|link|)(type|)|predicate")
_ROWS_SAMPLED = 20_000


def _has_header(rows: Sequence[list[str]]) -> bool:
    first = rows[0]
    if len(first) < 3 or any(row[1:2] == first[1:2] for row in rows[1:]):
        return False
    return bool(named_ends(first) or _KIND_HEADING.fullmatch(plain_name(first[1]) or "?"))


def looks_like_sif(table: Table) -> bool:
    """Say whether the second column holds kinds of ties, and not the nodes at their ends."""
    rows = table.rows[:_ROWS_SAMPLED]
    if rows and named_ends(rows[0]):
        return False
    rows = [row for row in rows[_has_header(rows) :] if len(row) > 1]
    if not rows or min(map(len, rows)) < 3:
        return False
    sources, kinds = ({row[column] for row in rows} for column in (0, 1))
    targets = {cell for row in rows for cell in row[2:]}
    if any(map(is_number, kinds)) or len(kinds & (sources | targets)) > len(kinds) / 10:
        return False
    if {*map(plain_name, kinds)} <= _USUAL_KINDS:
        return True
    if ({*map(shape_of, kinds)} & {*map(shape_of, sources)}) - kinds - {"single"}:
        return False  # The second column's labels are built like the first's, as n7 and n12 are.
    if all(is_number(row[0]) for row in rows[1:]) and not all(map(is_number, targets)):
        return False  # Numbered people, and their traits.
    # In rows such as "3, chess club, 1", the weights can coincide with the people's numbers.
    is_sif_separator = table.separator in ("\t", " ")
    if all(map(is_number, targets)) and (len(kinds) > 1 or not is_sif_separator):
        return False
    return not sources.isdisjoint(targets)


def read(table: Table, header: bool | None, wanted: Wanted) -> Links:
    """Read SIF. Every kind of interaction is an edge."""
    collector = Collector(wanted)
    start = int(_has_header(table.rows) if header is None else header)
    nameless = []
    for n in range(start, len(table.rows)):
        source, *rest = table.rows[n]
        if len(rest) == 1:
            raise InputError(
                f"{table.place(n)} should hold a node, a kind of interaction and another node. If "
                "this is an edge list, pass format='edges'."
            )
        targets = [*filter(None, rest[1:])]
        if source:
            collector.position(source)
            for target in targets:
                collector.add_edge(source, target, None, {}, table.lines[n])
        else:  # Cytoscape's own sample files have rows with no first node.
            nameless.append(table.lines[n])
            for target in targets:
                collector.position(target)
    if nameless:
        collector.notes.append(
            f"left out the edges of {counted(len(nameless), 'row')} with no first node, such as "
            f"row {nameless[0]}"
        )
    return collector.links()
