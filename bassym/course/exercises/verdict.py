"""What a check says about an answer."""

import html
import re
from dataclasses import dataclass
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
    """

    status: Status
    message: str = ""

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
        return (
            f'<div class="bassym-verdict tex2jax_ignore mathjax_ignore" style="{look}">'
            f"<b>{_HEADINGS[self.status]}</b> {message}</div>"
        )
