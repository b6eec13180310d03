"""Which columns of a table hold the ends of edges and their weights, if it has edges at all."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from bassym._checks import listed
from bassym.errors import Choice, InputError
from bassym.readers.graphs import column_values, surveys
from bassym.readers.graphs.collecting import Wanted
from bassym.readers.graphs.column_values import Rows, is_gap, overlap
from bassym.readers.graphs.weights import WEIGHT_NAMES, weight_from
from bassym.readers.tables import MISSING, SPACES, cell_at, find_column, is_number, plain_name

_NEVER_A_WEIGHT = re.compile(
    r"type|t|time|timestamp|date|year|id|edgeid|index|key|label|unnamed\d+"
)
_ATTRIBUTE = re.compile(
    rf"|{'|'.join(WEIGHT_NAMES)}|count|notes?|remarks?|comments?|{_NEVER_A_WEIGHT.pattern}"
)
# These headings belong to a table of people or periods, not to the ends of an edge.
_NEVER_AN_END = re.compile(
    r"year|quarter|month|week|date|period|time|sales|age|gender|sex|degree"
    r"|(start|end)time|wave|income|height|score|latitude|longitude"
)
_NODE_TABLE = ({"id", "label"}, {"id", "name"}, {"node", "label"}, {"node", "name"})
_SYNTAX = re.compile(r"[-=<>:|]{1,3}|[\[\]{}();]|.*[\[{(=]")
_ROWS_SAMPLED = 1000
_MOST_COLUMNS_OFFERED = 12
SPLIT_NAMES = (
    "This does not look like an edge list: its rows have more than two words, as if the names had "
    "spaces in them. Put tabs or commas between the names. If the first two words are the ends, "
    "pass format='edges'."
)
_IF_NOT = "(if they are not, pass source= and target=)"
_WAY_OUT = "Pass source= and target=, as headings or positions from 0"


def _kind(cells: Sequence[str]) -> str:
    cells = [cell for cell in cells if not (cell and is_gap(cell))]
    if not all(map(is_number, cells)):
        return "text"
    return "whole" if all(weight_from(cell).is_integer() for cell in cells) else "decimal"


def _without_comment(row: list[str]) -> list[str]:
    return row[: next((n for n, cell in enumerate(row) if n > 1 and cell[:1] == "#"), None)]


def _is_adjacency_list(body: Rows) -> bool:
    """Say whether each node has one row, and the cells after the second are nodes too."""
    rows = [_without_comment(row) for row in body]
    firsts = {row[0] for row in rows}
    widths = {*map(len, rows)}
    if len(firsts) < len(rows) or max(widths, default=0) < 3:
        return False
    later = {cell for row in rows for cell in row[2:] if cell}
    if len(widths) > 3 or (len(widths) > 1 and later <= firsts | {cell_at(r, 1) for r in rows}):
        return max(widths) > 3 or min(widths) < 2 or not later <= {"0", "1"}
    ties = {(row[0], cell) for row in rows for cell in row[1:]} if later <= firsts else set()
    return bool(ties) and all((b, a) in ties and a != b for a, b in ties)


def _choice_of_ends(names: list[str], body: Rows) -> Choice:
    """Offer a survey's nominations, each pair of columns, or else whole rows, as the edges."""
    shown = [name or f"column {n + 1}" for n, name in enumerate(names)]
    answers: dict[str, dict[str, Any]] = {}
    for person, others in surveys.nominations(names, body):
        answer = f"{shown[person]} and each of {', '.join(shown[n] for n in others)}"
        answers[answer] = {"source": person, "target": others}
    for a, b in combinations(range(min(len(shown), _MOST_COLUMNS_OFFERED)), 2):
        answers[f"{shown[a]} and {shown[b]}"] = {"source": a, "target": b}
    answers["a node and all its contacts"] = {"format": "adjacency-list"}
    return Choice("a row links", answers, needs_the_user=True)


def _could_be_a_matrix(names: list[str], body: Rows) -> bool:
    """Whether the table is wide, and square but for a row or a column of labels."""
    return len(names) > 5 and len(names) - 2 <= len(body) <= len(names) + 1


def _refuse_a_survey(names: list[str], body: Rows) -> None:
    """Ask for the columns if numbered headings, such as friend1 and friend2, hold nominations."""
    groups = [[*group.values()] for group in surveys.numbered_groups(names)]
    for person, others in surveys.nominations(names, body) if groups else ():
        named = {cell_at(row, n) for row in body for n in others}
        is_headed_so = surveys.CONTACT_HEADING.fullmatch(plain_name(names[others[0]]))
        # The numbers of edges include those of their nodes too, but are far more.
        if others in groups and (is_headed_so or 2 * len(named) > len(body)):
            raise InputError(
                "This looks like a survey, with a row for each person and several columns of "
                f"nominations. If so, pass source={names[person] or person!r} and "
                f"target={[names[n] for n in others]}, or format='adjacency-list'. If a row is one "
                "edge, pass its two columns as source= and target=.",
                choice=_choice_of_ends(names, body),
            )


def _headed_ends(names: list[str], body: Rows) -> tuple[list[int], str]:
    _refuse_a_survey(names, body)
    others = [n for n, name in enumerate(names) if not _ATTRIBUTE.fullmatch(plain_name(name))]
    if len(others) == 1:  # Beside s, a t is the target and not the time.
        others = sorted(others + [n for n, name in enumerate(names) if plain_name(name) == "t"])
    pair = surveys.numbered_pair(names)
    if pair and not _NEVER_AN_END.fullmatch(plain_name(names[pair[0]]).replace("1", "")):
        columns = column_values.columns_of(body, max(pair) + 1)
        if pair == others[:2] or column_values.could_be_ends(*(columns[n] for n in pair)):
            note = f"took {names[pair[0]]!r} and {names[pair[1]]!r} for the ends {_IF_NOT}"
            return pair, note if others[0] < min(pair) else ""
    if _could_be_a_matrix(names, body):
        raise InputError(
            "If this is an adjacency matrix, the labels in its first column must be those above "
            f"its other columns. If it is an edge list: {_WAY_OUT}.",
            choice=_choice_of_ends(names, body),
        )
    if len(others) != 2:
        raise InputError(
            f"The headings {listed(names)} do not say which two columns hold the ends of an edge. "
            f"{_WAY_OUT}, or format='adjacency-list' if a row holds a node and all its contacts. "
            "For a survey, target= can be a list of columns.",
            choice=_choice_of_ends(names, body),
        )
    return others, ""


def _has_split_names(sample: Rows) -> bool:
    """Whether words after the second cell are parts of names, and not remarks on the edge."""
    later = {cell for row in sample for cell in row[2:] if not is_number(cell) and not is_gap(cell)}
    first, second = ({cell_at(row, n) for row in sample} for n in (0, 1))
    if not later or _kind([*first, *second]) != "text":
        return False
    recurring = later & (first | second)
    if len({*map(len, sample)}) > 1:
        return bool(recurring) or first.isdisjoint(second)
    is_one_name = len({tuple(row[:2]) for row in sample}) == len(first) < len(sample)
    return _kind([*first]) == "text" and (len(recurring) > len(first & second) or is_one_name)


def _first_two_are_unlike_ends(body: Rows) -> bool:
    first, second, third = ([cell_at(row, n) for row in body[:_ROWS_SAMPLED]] for n in range(3))
    if _kind(first) != _kind(second) and _kind(third) in (_kind(first), _kind(second)):
        return True
    if column_values.holds_dates(first) and not any(map(column_values.holds_dates, zip(second))):
        return True
    counters = ([str(n + base) for n in range(len(first))] for base in (0, 1))
    return len({*second} & {*third}) > 2 and first in counters and overlap(second, third) > 0.5


def guessed_ends(
    names: list[str], body: Rows, separator: str | None, certain: bool
) -> tuple[list[int], str]:
    """Return the columns of the two ends when no known heading names them, and any note on that."""
    if any(names) and len(names) > 2:
        return _headed_ends(names, body)
    if not any(names) and _is_adjacency_list(body):
        raise InputError(
            "Each node has one row, as in an adjacency list. Pass format='adjacency-list', or "
            "source=0 and target=1 if the first two cells of each row are an edge. If these are "
            "names with spaces in them, put tabs or commas between the names.",
            choice=_choice_of_ends(names, body),
        )
    ends, evidence = column_values.later_ends(body, len(names)) or ([0, 1], None)
    if evidence == "clear" and not _could_be_a_matrix(names, body):
        return ends, (
            f"took columns {ends[0]} and {ends[1]}, counted from 0, for the ends, since they share "
            f"their values {_IF_NOT}"
        )
    note = ""
    if evidence == "slight" or (evidence == "unclear" and certain):
        note = (
            "took the first two columns for the ends (if this is a contact list with times first, "
            f"pass source={ends[0]} and target={ends[1]})"
        )
        ends = [0, 1]
    sample = [_without_comment(row) for row in body[:_ROWS_SAMPLED]]
    if separator == SPACES and not certain and _has_split_names(sample):
        raise InputError(SPLIT_NAMES)
    if len(names) > 2 and (
        ends != [0, 1] or _could_be_a_matrix(names, body) or _first_two_are_unlike_ends(body)
    ):
        raise InputError(
            "There is no header, and the first two columns do not look like the ends of edges. "
            f"{_WAY_OUT}, or format=.",
            choice=_choice_of_ends(names, body),
        )
    return ends, note


def reason_to_refuse(names: list[str], body: Rows, ends: list[int], separator: str | None) -> str:
    """Say why a table whose ends were guessed is no edge list, or return an empty string."""
    sample = [_without_comment(row) for row in body[:_ROWS_SAMPLED]]
    columns = [[cell_at(row, end) for row in sample] for end in ends]
    headings = {plain_name(names[end]) for end in ends}
    if headings in _NODE_TABLE or any(map(_NEVER_AN_END.fullmatch, headings)):
        return f"its headings are {listed(names)}"
    if sample and "decimal" in map(_kind, columns) and set(columns[0]).isdisjoint(columns[1]):
        return "one of its columns holds measurements, not labels"
    unclosed = [cell for cell in columns[0] if cell.count("(") > cell.count(")")]
    if 2 * len(unclosed) > len(sample):
        return f"a space or a comma splits its labels, and {unclosed[0][:30]!r} would be a node"
    syntax = next(filter(_SYNTAX.fullmatch, columns[0] + columns[1]), None)
    if separator == SPACES and syntax:
        return f"{syntax[:30]!r} would be a node"
    return ""


def _holds_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not MISSING.fullmatch(cell)]
    return 2 * sum(map(is_number, filled)) > len(filled)


def weight_column(names: list[str], body: Rows, ends: list[int], wanted: Wanted) -> int | None:
    """Return the column of the weights. An ambiguity is an error only if weights are wanted."""
    if wanted.weight_name is not None:
        column = find_column("weights", wanted.weight_name, names)
        if column in ends:
            raise InputError("weights names a column that holds an end of the edges.")
        return column
    plain = {n: plain_name(name) for n, name in enumerate(names) if n not in ends}
    for name in WEIGHT_NAMES:
        if found := [n for n in plain if plain[n] == name]:
            return found[0]
    cells = {n: [cell_at(row, n) for row in body[:_ROWS_SAMPLED]] for n in plain if n > min(ends)}
    numeric = [n for n in cells if _holds_numbers(cells[n])]
    numeric = [n for n in numeric if not _NEVER_A_WEIGHT.fullmatch(plain[n])]
    times = [n for n in numeric if column_values.are_timestamps(cells[n])]
    likely = [n for n in numeric if n not in times]
    if len(likely) == 1:
        return likely[0]
    if numeric and wanted.weights:
        choices = listed([names[n] or n for n in numeric])
        raise InputError(
            f"It is not clear that the weights are in column {choices}. Give weights= a heading, "
            "or a position from 0."
        )
    return None
