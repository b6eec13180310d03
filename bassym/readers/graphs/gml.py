"""GML: nested lists of keys and values."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.entities import html5

from bassym.errors import InputError
from bassym.readers.files import end_of
from bassym.readers.graphs.collecting import Collector, Offered, Wanted

# Some programs do not escape quotation marks inside a string. So a mark closes a string only if it
# is followed by the end of the line, a bracket, or another key with its value.
_AFTER_A_STRING = r"[ \t]*+(?:[\n\]#]|\Z|[A-Za-z_][\w.-]*+(?:\s++\S|\[))"
_TOKEN = re.compile(
    rf"""(?P<bracket>[\[\]])
    | "(?P<string>(?:[^"]++|"(?!{_AFTER_A_STRING}))*+)(?P<closed>"?)
    | (?P<word>[^\s\[\]"][^\s\[\]"]*+)""",
    re.VERBOSE,
)
_REST_OF_LINE = re.compile(r"[^\n]*+")
_MORE_WORDS = re.compile(
    r"""(?:[ \t]++(?!(?:id|label|source|target|weight|value)\b)[^\s\[\]"]++){0,20}+(?=[ \t]*\n)"""
)
_ENTITY = re.compile(r"&(?:#(?P<decimal>\d{1,7});|#x(?P<hex>[\da-fA-F]{1,6});|(?P<name>\w{1,10};))")
_WHOLE = re.compile(r"([-+]?\d{1,40})(?:\.0*)?")
_NUMBER_WORDS = ("inf", "nan", "true", "false")


@dataclass
class _List:
    """A key whose value is in brackets, and the plain values in it."""

    key: str
    row: int
    values: dict[str, str] = field(default_factory=dict)


def _character(entity: re.Match[str]) -> str:
    """Undo an entity. `html.unescape` would change control characters and bits of URLs too."""
    if entity["name"]:
        return html5.get(entity["name"], entity[0])
    code = int(entity["decimal"]) if entity["decimal"] else int(entity["hex"], 16)
    return chr(code) if code <= sys.maxunicode else entity[0]


def _closed_lists(text: str) -> Iterator[tuple[_List, list[_List]]]:
    """Yield each list as it closes, with the lists that enclose it."""
    open_lists = [_List("", 0)]
    key = None
    end = 0
    row = 1
    counted_up_to = 0
    while token := _TOKEN.search(text, end):
        on_a_new_line = text.find("\n", end, token.start()) >= 0
        end = token.end()
        word = token["word"]
        if token["bracket"] == "[":
            row += text.count("\n", counted_up_to, end)
            counted_up_to = end
            open_lists.append(_List((key or "").lower(), row))
        elif token["bracket"] == "]":
            if len(open_lists) == 1:
                row += text.count("\n", counted_up_to, end)
                raise InputError(f"The GML is damaged: a ] in row {row} closes nothing.")
            yield open_lists.pop(), open_lists
        elif word is None:
            if not token["closed"]:
                raise InputError("The GML ends inside a string: the file is cut short.")
            value = _ENTITY.sub(_character, token["string"])
            open_lists[-1].values.setdefault(key or "", value)
        elif word[0] == "#" and (key is None or on_a_new_line):
            end = end_of(_REST_OF_LINE, text, end)
            continue
        elif key is None or (on_a_new_line and word[0].isalpha()):  # The last key had no value.
            key = word
            continue
        else:
            if whole := _WHOLE.fullmatch(word):
                word = str(int(whole[1]))
            elif word[0].isalpha() and word.lower() not in _NUMBER_WORDS:
                end = end_of(_MORE_WORDS, text, end)  # Text that should have been quoted.
                word = text[token.start() : end]
            open_lists[-1].values.setdefault(key, word)
        key = None
    if len(open_lists) > 1:
        raise InputError("The GML ends before its last ]: the file is cut short.")


def _required(entry: _List, key: str) -> str:
    if key not in entry.values:
        raise InputError(f"The {entry.key} in row {entry.row} has no {key}.")
    return entry.values.pop(key)


def _is_set(entry: _List, key: str) -> bool:
    return entry.values.get(key, "0").lower() in ("1", "true")


def read(text: str, wanted: Wanted) -> list[Offered]:
    """Read GML. Nodes take their labels if those are unique."""
    networks = []
    collector = Collector(wanted)
    for entry, parents in _closed_lists(text):
        in_a_graph = len(parents) == 2 and parents[-1].key == "graph"
        if entry.key == "graph" and len(parents) == 1:
            # `directed` may follow the edges, so it is settled only now.
            collector.default_one_way = _is_set(entry, "directed")
            name = entry.values.get("name") or entry.values.get("label", "")
            networks.append(Offered(name, collector.links))
            collector = Collector(wanted)
        elif entry.key == "node" and in_a_graph:
            node = _required(entry, "id")
            collector.add_node(node, entry.values.get("label"))
            if _is_set(entry, "isGroup"):
                collector.mark_group(node)
        elif entry.key == "edge" and in_a_graph:
            ends = _required(entry, "source"), _required(entry, "target")
            one_way = _is_set(entry, "directed") if "directed" in entry.values else None
            entry.values.pop("directed", None)
            collector.add_edge(*ends, one_way, entry.values, entry.row)
        elif entry.key in ("node", "edge") and parents[-1].key in ("node", "edge"):
            raise InputError(f"The GML is damaged: the list in row {parents[-1].row} lacks its ].")
    return networks
