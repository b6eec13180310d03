"""A model's states and transitions as an SVG picture, which needs no plotting library.

The states stand in a row. An arrow to the next state is straight, one that skips ahead arcs above
the row, and one that leads back arcs below it. Arrows are numbered, and their rates listed beneath.
"""

import html
import textwrap

from bassym.models.definition import Definition

# In pixels.
_LETTER, _LINE, _BOX_HEIGHT, _GAP, _MARGIN, _ARC = 8.5, 22, 34, 90, 16, 24
_LETTERS_PER_LINE = 80
_INK, _BOX, _FIRST_BOX = "#222222", "#E3F1FA", "#F2F2F2"


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{html.escape(words)}</text>'


def diagram(definition: Definition) -> str:
    """Return the picture's source."""
    states = definition.states
    widths = [_LETTER * len(state) + 2 * _MARGIN for state in states]
    lefts = [_MARGIN + sum(widths[:n]) + n * _GAP for n in range(len(states))]
    ends = [
        (states.index(each.source), states.index(each.target)) for each in definition.transitions
    ]
    furthest_ahead = max(
        (target - source for source, target in ends if target > source + 1), default=0
    )
    furthest_back = max(0, *(source - target for source, target in ends))
    top = _MARGIN + _ARC * furthest_ahead
    middle, bottom = top + _BOX_HEIGHT / 2, top + _BOX_HEIGHT

    parts = []
    for n, (state, left, width) in enumerate(zip(states, lefts, widths, strict=True)):
        shape = f'x="{left:g}" y="{top}" width="{width:g}" height="{_BOX_HEIGHT}" rx="8"'
        parts.append(f'<rect {shape} fill="{_BOX if n else _FIRST_BOX}" stroke="{_INK}"/>')
        parts.append(_text(left + width / 2, middle + 5, state))

    for number, (source, target) in enumerate(ends, 1):
        if target == source + 1:
            start, end, y, lift = lefts[source] + widths[source], lefts[target], middle, 0
        else:
            inwards = 8 if target > source else -8  # Keeps arrows in and out of one box apart.
            start = lefts[source] + widths[source] / 2 + inwards
            end = lefts[target] + widths[target] / 2 - inwards
            y, lift = top if target > source else bottom, _ARC * (target - source)
        centre = (start + end) / 2
        path = f"M {start:g} {y:g} Q {centre:g} {y - 2 * lift:g} {end:g} {y:g}"
        parts.append(f'<path d="{path}" fill="none" stroke="{_INK}" marker-end="url(#tip)"/>')
        parts.append(
            f'<circle cx="{centre:g}" cy="{y - lift:g}" r="11" fill="white" stroke="{_INK}"/>'
        )
        parts.append(_text(centre, y - lift + 5, str(number)))

    lines = [
        line
        for number, each in enumerate(definition.transitions, 1)
        for line in textwrap.wrap(f"{number}: {each.text}", _LETTERS_PER_LINE)
    ]
    first_line = bottom + _ARC * furthest_back + _MARGIN + _LINE
    parts += [_text(_MARGIN, first_line + n * _LINE, line, "start") for n, line in enumerate(lines)]

    width = max(lefts[-1] + widths[-1], _MARGIN + _LETTER * max(map(len, lines))) + _MARGIN
    height = first_line + (len(lines) - 1) * _LINE + _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="monospace" font-size="14" fill="{_INK}">'
        '<defs><marker id="tip" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="10" '
        'markerHeight="10" orient="auto"><path d="M 0 0 L 10 5 L 0 10 z"/></marker></defs>'
        f'<rect width="100%" height="100%" fill="white"/>{"".join(parts)}</svg>'
    )
