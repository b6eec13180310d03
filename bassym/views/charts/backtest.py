"""The record of past forecasts, as bars."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.text import Annotation

from bassym.fitting.forecasts import backtesting
from bassym.fitting.summaries import number_text
from bassym.views.charts import legends, looks, naming, style
from bassym.views.charts.layers import Layer, Request

_LARGEST_ERROR_SHOWN = 6
_COLOURS_ALONE = (style.BLUE, style.VERMILION, style.GREY)
_THICKNESS_ALONE, _THICKNESS_OF_A_GROUP = 0.6, 0.8  # The methods are 1 apart.


def is_backtest(table: pd.DataFrame) -> bool:
    """Say whether a table is one from `backtest`."""
    return {*backtesting.COLUMNS} <= {*table.columns}


def _right_end(errors: Sequence[float], text_margin: float) -> float:
    return style.round_up(text_margin * min(max([1, *errors]), _LARGEST_ERROR_SHOWN))


class BacktestLayer(Layer):
    """Each method's error as a bar, with its band's record."""

    def __init__(self, ax: Axes, request: Request, earlier: Sequence[Layer]) -> None:
        looks.refuse_styling(request.look, "A backtest's chart", but=("color", "alpha"))
        super().__init__(ax, request, earlier)
        table = self.result
        self.errors: list[float] = table["error"].fillna(0).tolist()
        self._coverages = [f"band held {share:.0%}" for share in table["coverage"]]
        self._texts: list[Annotation] = []
        style.dress(ax, "total miss, as a multiple of the last value's (less is better)", "")
        places = -np.arange(len(table))
        look = looks.Look(color=_COLOURS_ALONE[: len(table)]) | request.look
        self._bars = ax.barh(places, self.errors, _THICKNESS_ALONE, **look)
        self.main = self._bars[0]
        ax.axvline(1, color="black", ls=":", lw=1)
        names = zip(map(style.plain, table.index), self._coverages, strict=True)
        ax.set_yticks(places, [*map("\n".join, names)])
        ax.set_xlim(0, _right_end(self.errors, 1.15))
        self._write([""] * len(table), text_margin=1.1)
        if request.label and not earlier:
            style.title(ax, request.label)

    def _write(self, notes: list[str], text_margin: float, size: str = "medium") -> None:
        """Write each error after its bar, or inside one that leaves no room."""
        while self._texts:
            self._texts.pop().remove()
        right = self.ax.get_xlim()[1]
        for bar, error, note in zip(self._bars, self.errors, notes, strict=True):
            text = number_text(error, 2) + note
            middle = bar.get_y() + bar.get_height() / 2
            if error < right / text_margin:
                written = self.ax.annotate(f" {text}", (error, middle))
            else:
                text += " → " if error > right else " "
                written = self.ax.annotate(text, (min(error, right), middle))
                written.set(ha="right", color="white")
            written.set(va="center", size=size)
            self._texts.append(written)

    def description(self) -> naming.Description:
        settings = {"level": naming.number(100 * self.result.attrs.get("level", 0), "{}% bands")}
        tried = naming.Trait(f"{self.result['forecasts'].max():.0f} values tried")
        return naming.Description("backtest", settings, {"tried": tried})

    def join(self, name: str) -> None:
        for bar in self._bars:
            bar.set(**looks.tint(self.look))
        self.name(self.main, name)
        if self.request.label and self.ax.get_title() == style.plain(self.request.label):
            self.ax.set_title("")

    def place(self, methods: list[str], position: int, among: int) -> None:
        """Put each bar at this `position` in its method's group."""
        thickness = _THICKNESS_OF_A_GROUP / among
        for bar, method in zip(self._bars, self.result.index, strict=True):
            top = -methods.index(method) + _THICKNESS_OF_A_GROUP / 2
            bar.set(y=top - (position + 1) * thickness, height=thickness)
        self._write(
            [f", {coverage}" for coverage in self._coverages], text_margin=1.45, size="small"
        )

    @staticmethod
    def arrange(ax: Axes, layers: Sequence["BacktestLayer"]) -> None:
        methods = [*dict.fromkeys(method for layer in layers for method in layer.result.index)]
        ax.set_xlim(0, _right_end([error for layer in layers for error in layer.errors], 1.5))
        for position, layer in enumerate(layers):
            layer.place(methods, position, len(layers))
        ax.set_yticks(-np.arange(len(methods)), [*map(style.plain, methods)])
        legends.across_the_top(ax, 0.5, lowest=0.5 - len(methods))
