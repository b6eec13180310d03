"""GDF, from GUESS, Gephi and Netvizz: a table of nodes, and then one of edges."""

import re
from collections.abc import Iterator

from bassym.errors import InputError
from bassym.readers.graphs.collecting import Collector, Offered, Wanted
from bassym.readers.tables import cell_at

# Cells may be in either kind of quotation mark, which the csv module cannot follow. A single-quoted
# one may hold apostrophes, but not one after a comma, and its length is bounded. Otherwise a line
# of stray apostrophes would be searched again for each of its cells.
_CELL = re.compile(
    r"""[ \t]*+(?:
      "(?P<double>(?:[^"\\]++|\\.|"")*+)"[ \t]*+(?=,|\n|\Z)
    | '(?P<single>(?:[^'\n]|(?<!,)(?<!,[ ])'(?![ \t]{0,9}(?:,|\n|\Z))){0,2000}+)'[ \t]*+(?=,|\n|\Z)
    | (?P<bare>[^,\n]*+)
    )(?P<end>,|\n|\Z)""",
    re.VERBOSE,
)
_HEADING = re.compile(r"(?i)(node|edge)def\s*+>(.*)")


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    row = 1
    cells = []
    for cell in _CELL.finditer(text):
        quoted = (cell["double"] or "").replace('""', '"') or cell["single"]
        cells.append(quoted or (cell["bare"] or "").strip())
        if cell["end"] != ",":
            if any(cells) and not cells[0].startswith("# "):
                yield row, cells
            cells = []
        row += cell[0].count("\n")


def _columns(headings: list[str]) -> dict[str, str]:
    """Return each column's name and default, from headings such as 'weight DOUBLE default 1'."""
    columns = {}
    for position, heading in enumerate(headings):
        name, *rest = heading.split() or [""]
        has_default = len(rest) > 1 and rest[-2].lower() == "default"
        name = name.lower() if name.lower() not in columns else f"column {position}"
        columns[name] = rest[-1] if has_default else ""
    return columns


def read(text: str, wanted: Wanted) -> list[Offered]:
    """Read GDF. Nodes take the names in the first column, which the edges use."""
    collector = Collector(wanted)
    table = ""
    short_rows = 0
    columns: dict[str, str] = {}
    for row, cells in _rows(text):
        if heading := _HEADING.match(cells[0]):
            table = heading[1].lower()
            columns = _columns([heading[2], *cells[1:]])
        elif table == "node":
            if not cells[0]:
                raise InputError(f"Row {row} names no node.")
            collector.add_node(cells[0])
            if 2 * len(cells) < len(columns):
                short_rows += 1
        elif table == "edge":
            if not (cells[0] and cell_at(cells, 1)):
                raise InputError(f"Row {row} has only one end of an edge.")
            given = enumerate(columns.items())
            values = {name: cell_at(cells, n) or default for n, (name, default) in given if n > 1}
            one_way = {"true": True, "false": False}.get(values.pop("directed", "").lower())
            filled = {name: value for name, value in values.items() if value}
            collector.add_edge(cells[0], cells[1], one_way, filled, row)
    if table != "edge":
        raise InputError("The GDF has no edgedef> line: it lists only nodes, or is cut short.")
    if short_rows:
        collector.notes.append(f"kept {short_rows:,} nodes whose rows lack most of their cells")
    return [Offered("", collector.links)]
