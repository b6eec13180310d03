"""What a check says about an answer."""

import html
import re
from dataclasses import dataclass, field
from typing import Literal

Status = Literal["right", "wrong", "unanswered"]

_HEADINGS = {"right": "✓ Right.", "wrong": "✗ Not yet.", "unanswered": "○ Not answered yet."}
# Only the bar and a faint wash are coloured. The text keeps the theme's colour, light or dark.
_COLOURS = {"right": "0, 158, 115", "wrong": "230, 159, 0", "unanswered": "128, 128, 128"}


@dataclass(frozen=True, repr=False)
class Verdict:
    """The result of `check`. It is true only if the answer is right.

    Attributes
    ----------
    status : str
        "right", "wrong" or "unanswered".
    message : str
        A hint, or nothing. Code in it stands between backticks.
    tally : str
        How many of the lesson's exercises are right so far. A notebook shows it under the hint.
    """

    status: Status
    message: str = ""
    tally: str = field(default="", compare=False)

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        return f"{_HEADINGS[self.status]} {self.message}".strip()

    def _repr_html_(self) -> str:
        colour = _COLOURS[self.status]
        look = (
            f"border-left: 4px solid rgb({colour}); background-color: rgba({colour}, 0.12); "
            "padding: 6px 12px"
        )
        message = re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(self.message))
        tally = f"<br><small>{html.escape(self.tally)}</small>" if self.tally else ""
        return (
            f'<div class="bassym-verdict tex2jax_ignore mathjax_ignore" style="{look}">'
            f"<b>{_HEADINGS[self.status]}</b> {message}{tally}</div>"
        )
