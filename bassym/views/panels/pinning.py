"""A panel whose result can be pinned for comparison, and taken away as Python."""

import html
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import ipywidgets as widgets

from bassym.views.charts.style import SHORT_NAMES
from bassym.views.panels.panel import Panel

MOST_PINS = 3

Result = TypeVar("Result")


def _setting_text(name: str, value: str | float) -> str:
    return value if isinstance(value, str) else f"{SHORT_NAMES.get(name, name)} = {value:g}"


class PinningPanel(Panel, Generic[Result]):
    """Keeps the last few pinned results, and lists the code for the one on show.

    Attributes
    ----------
    code : str
        Python that computes the result on show.
    """

    code: str
    children: tuple[widgets.Widget, ...]
    _only_for_drawing: tuple[str, ...] = ()  # Controls that do not change the result.

    def __init__(
        self,
        controls: dict[str, widgets.Widget],
        charts: int,
        shown: list[str],
        can_pin: bool = True,
        heading: Sequence[widgets.Widget] = (),
    ) -> None:
        super().__init__(controls, charts, shown, heading)
        self._pins: list[tuple[dict[str, Any], Result]] = []
        self._on_show: tuple[dict[str, Any], Result] | None = None
        self._listing = widgets.HTML()
        self._add_fold("Python", self._listing)
        if can_pin:
            self._add_button("Pin curve", self.pin)

    def _as_typed(self) -> dict[str, Any]:
        """Return the settings without the sliders' rounding errors, so that γ = 1 is exactly 1."""
        return {
            name: float(f"{value:.12g}") if isinstance(value, float) else value
            for name, value in self.settings.items()
        }

    def _show(self, settings: dict[str, Any], result: Result, code: str) -> None:
        self._on_show = (settings, result)
        self.code = code
        self._listing.value = f'<pre style="line-height: 1.4">{html.escape(code)}</pre>'

    @property
    def pinned(self) -> list[tuple[str, Result]]:
        """The pinned results, each named by how it differs from the one on show."""
        now = self._on_show[0] if self._on_show else {}

        def label(then: dict[str, Any]) -> str:
            def pins_alike(name: str) -> int:
                return sum(other[name] == then[name] for other, _ in self._pins)

            # There is room for two differences, so those that tell the pins apart come first.
            names = [n for n in then if n not in self._only_for_drawing and then[n] != now[n]]
            changes = [_setting_text(name, then[name]) for name in sorted(names, key=pins_alike)]
            listed = ", ".join(changes[:2]) + (", …" if len(changes) > 2 else "")
            return f"pinned: {listed}" if changes else "pinned"

        return [(label(then), result) for then, result in self._pins]

    def pin(self) -> None:
        """Keep the result on show for comparison. The three latest are kept."""
        if self._on_show:
            self._pins = [*self._pins, self._on_show][-MOST_PINS:]
        self.refresh()

    def reset(self) -> None:
        """Put every control back where it started, and drop the pinned results."""
        self._pins = []
        super().reset()
