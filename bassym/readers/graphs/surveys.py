"""Tables with a row for each person: surveys of nominations, and tables with no ties at all."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bassym._edges import Links
from bassym.readers.graphs.column_values import (
    Rows,
    columns_of,
    could_be_ends,
    holds_times,
    is_ascending,
    is_gap,
)
from bassym.readers.graphs.weights import weight_from
from bassym.readers.tables import cell_at, is_number, plain_name

CONTACT_HEADING = re.compile(
    r"(friend|contact|neighbou?r|alter|pick|choice|nom|nominee|nomination|advis[eo]r|advice"
    r"|target|tie|link|adjacent|to)s?\d*"
)
# Among names, only these mean no nomination, and only if no respondent is called so.
NO_ANSWER = {"", "NA", "N/A", "n/a", "NaN", "nan", "<NA>", "NULL", "None", "none", ".", "-"}
_NUMBER_IN_HEADING = re.compile(r"(\D*+)(\d{1,2})(\D*+)")
_COLUMNS_SEARCHED = 200
_WIDEST_TRAIT = 0.55  # The range of its values, as a share of the number of people.


def numbered_groups(names: Sequence[str]) -> list[dict[int, int]]:
    """Group headings that differ only by a number. Each group maps the numbers to their columns."""
    groups: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    for column, name in enumerate(names):
        if not is_number(name) and (match := _NUMBER_IN_HEADING.fullmatch(plain_name(name))):
            groups[match[1], match[3]][int(match[2])] = column
    return [group for group in groups.values() if len(group) > 1]


def numbered_pair(names: Sequence[str]) -> list[int] | None:
    """Return the first two columns whose headings differ only by a 1 and a 2, with no 3."""
    pairs = ([group[1], group[2]] for group in numbered_groups(names) if group.keys() == {1, 2})
    return next(pairs, None)


def nominations(names: list[str], body: Rows) -> list[tuple[int, list[int]]]:
    """Return each column of respondents, with columns that could hold their nominations."""
    columns = columns_of(body, min(len(names), _COLUMNS_SEARCHED))
    groups = [[*group.values()] for group in numbered_groups(names[:_COLUMNS_SEARCHED])]
    found = []
    for key, people in enumerate(columns[:3]):
        if "" in people or len({*people}) < len(people):
            continue
        naming = [n for n in range(key + 1, len(columns)) if _names_others(columns[n], people)]
        for group in groups:
            is_headed_so = CONTACT_HEADING.fullmatch(plain_name(names[group[0]]))
            if key < min(group) and (is_headed_so or 2 * len({*group} & {*naming}) > len(group)):
                found.append((key, group))
        if len(naming) > 1 and (key, naming) not in found:
            found.append((key, naming))
    return found


def _names_others(column: list[str], people: list[str]) -> bool:
    """Whether a column mostly holds people who have a row, but never in their own row."""
    cells = [cell.removesuffix(".0") for cell in column]
    named = {cell for cell in {*cells} if not is_gap(cell)}
    is_own = any(cell == person for cell, person in zip(cells, people, strict=True))
    return 2 * len(named.intersection(people)) > len(named) and not is_own


def _cycles(links: Links) -> int:
    """Count the independent cycles, self-loops among them."""
    size = len(links.nodes)
    matrix = sparse.coo_array((np.ones(len(links.pairs)), tuple(links.pairs.T)), (size, size))
    return len(links.pairs) - size + int(connected_components(matrix, directed=False)[0])


def is_table_of_people(links: Links, body: Rows) -> bool:
    """Whether the first end is a person's id, and the second a trait such as an age or a group.

    A tree lists each child once too. But its parents are among the children, and it has no cycle.
    """
    sources, targets = (set(ends.tolist()) for ends in links.pairs.T)
    if not sources or len(sources) < len(links.pairs):
        return False
    if sources.isdisjoint(targets):
        return True
    ids, traits = ([links.nodes[n] for n in ends] for ends in links.pairs.T)
    if len(targets) < 2 or not is_ascending(ids) or not all(map(is_number, traits)):
        return False
    if 2 * len(targets & sources) < len(targets):
        return True
    # Advisers are found all along the list of people, but a trait's values lie close together.
    span = np.ptp([*map(weight_from, {*traits})]) + 1
    if span > _WIDEST_TRAIT * len(body):
        return False
    has_few_values = len(targets) ** 2 <= len(body)
    is_yes_or_no = {*traits} == {"0", "1"} and not is_ascending(traits)
    if has_few_values and (is_yes_or_no or any(cell_at(row, 3) for row in body)):
        return True
    root_is_own_parent = np.count_nonzero(links.pairs[:, 0] == links.pairs[:, 1]) == 1
    return _cycles(links) > int(root_is_own_parent and not has_few_values)


def are_traits(ends: list[int], body: Rows) -> bool:
    """Whether the ends follow a column of ids, and are more like traits than like two sides."""
    columns = columns_of(body, max(ends) + 1)
    first, second = (columns[end] for end in ends)
    if 0 in ends or len({*columns[0]}) < len(first) or could_be_ends(first, second):
        return False
    codes = [{*column} for column in (first, second) if all(map(is_number, column))]
    return not holds_times(columns[0]) and any(len(each) ** 2 <= len(first) for each in codes)
