"""A panel's picture as an ordinary output, which a saved notebook keeps.

A widget is gone with its kernel, and JupyterLab then shows "model not found" in its place. So a
panel is displayed twice, live and as a still, and a style sheet in the still hides whichever of
the two is not needed.
"""

import threading
from base64 import b64encode
from collections.abc import Callable
from typing import NamedTuple

from IPython.display import display, update_display

_SECONDS_OF_REST = 0.4  # The still is sent when the sliders rest, and not for each step of a drag.
_OUTPUT = ".jp-OutputArea-child"
# A new kernel has run no import, so the panel's cell cannot run alone.
_WAY_BACK = "This is a saved picture. To use the controls, choose Run ▸ Run All Cells."


class Snapshot(NamedTuple):
    """What a panel shows at one moment. The caption and the message are HTML."""

    picture: bytes
    caption: str
    message: str
    description: str


def _style_sheet(live: str, still: str) -> str:
    beside_live_panel = [
        f"body:has(.{live}) .{still}",
        f"body:has(.{live}) {_OUTPUT}:has(.{still})",
    ]
    dead_widget = f"{_OUTPUT}:not(:has(.{live})):has(+ {_OUTPUT} .{still})"
    return "".join(f"{hidden} {{display: none}}\n" for hidden in [*beside_live_panel, dead_widget])


class Still:
    """Shows a panel's latest picture wherever the live panel cannot be shown.

    Attributes
    ----------
    live_class : str
        The CSS class that the live panel must carry.
    """

    def __init__(self, name: str, snapshot: Callable[[], Snapshot]) -> None:
        self.live_class = f"bassym-live-{name}"
        self._still_class = f"bassym-still-{name}"
        self._snapshot = snapshot
        self._is_on_show = False
        self._timer: threading.Timer | None = None

    def _bundle(self) -> dict[str, str]:
        now = self._snapshot()
        picture = b64encode(now.picture).decode()
        page = (
            f"<style>{_style_sheet(self.live_class, self._still_class)}</style>"
            f'<div class="{self._still_class}"><p>{now.caption}</p>'
            f'<img alt="The panel\'s charts" src="data:image/png;base64,{picture}">'
            f"{now.message}<p><i>{_WAY_BACK}</i></p></div>"
        )
        return {"text/html": page, "image/png": picture, "text/plain": now.description}

    def show(self) -> None:
        """Add the still to the cell's outputs. It must follow the live panel directly."""
        display(self._bundle(), raw=True, display_id=self._still_class)
        self._is_on_show = True

    def update_soon(self) -> None:
        """Send the latest picture, unless another change comes first."""
        if not self._is_on_show:
            return
        if self._timer is not None:
            self._timer.cancel()
        self._timer = threading.Timer(_SECONDS_OF_REST, self._update)
        self._timer.daemon = True
        self._timer.start()

    def _update(self) -> None:
        update_display(self._bundle(), raw=True, display_id=self._still_class)
