"""The frame that all live panels share: controls, one picture and a read-out."""

import html
import math
import threading
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from io import BytesIO
from typing import Any, ParamSpec, TypeVar

import ipywidgets as widgets
from IPython import get_ipython
from IPython.display import display
from matplotlib.artist import setp
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from bassym import _checks
from bassym.errors import InputError, SolverError, collected_warnings, warn
from bassym.views.charts import style
from bassym.views.panels.still import Snapshot, Still
from bassym.views.wording import Term, reworded

_WIDTH = 900
_DPI = 90
# In pixels. JupyterLab leaves a notebook about 650 of a laptop's 768.
_TALLEST_PANEL = 610
_LINE_HEIGHT = 28
_READOUT_HEIGHT = 32
_LOWEST_ROW, _TALLEST_ROW, _TALLEST_LONE_ROW = 145, 250, 300  # Heights of a row of charts.
SEPARATOR = " &ensp;·&ensp; "  # Between the numbers of a read-out.
_ONLY_IN_PYTHON = "The same step in Python gives more advice, on options that this panel lacks."
_MARGINS = ((72, 46), (-80, -10))
_GAP = 4  # Beside a label that needs a wider margin.

# Callbacks may arrive on any thread, and matplotlib does not allow for that.
_DRAWING = threading.RLock()


def slider(label: str, value: float, low: float, high: float, step: float) -> widgets.Widget:
    """Make a slider whose range stretches to include its starting value."""
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    digits = "d" if isinstance(step, int) else ".3g"
    bounds = {"min": min(low, value), "max": max(high, value), "step": step}
    return kind(value=value, description=label, readout_format=digits, **bounds)


def rate_sliders(p: float = 0.03, q: float = 0.4) -> dict[str, widgets.Widget]:
    """Make the sliders for p and q."""
    return {
        "p": slider("advertising p", _checks.rate("p", p), 0.001, 0.2, 0.001),
        "q": slider("imitation q", _checks.rate("q", q), 0.0, 1.5, 0.01),
    }


def lay_out_control(control: widgets.Widget) -> None:
    """Make a control fill its cell of a grid, with its label in line with the others."""
    control.style.description_width = "105px"
    control.layout.width = "98%"
    control.layout.margin = "0 2px"


def score_bars(ax: Axes, label: str, baselines: dict[str, float], margin: float) -> Any:
    """Draw a bar for each of three baselines, the best last. Return an empty one for the user."""
    style.dress(ax, label, "")
    scores = [*baselines.values()]
    colours = [style.GREY, style.GREY, style.GREEN, style.BLUE]
    bars = ax.barh(range(4), [*scores, 0], 0.6, color=colours)
    ax.set_yticks(range(4), [*baselines, "yours"], size="small")
    ax.set_xlim(0, style.round_up(margin * scores[-1]))
    return bars[-1]


def as_text(text: object) -> str:
    """Return HTML in which a user's text is neither markup nor mathematics."""
    return f'<span class="tex2jax_ignore mathjax_ignore">{html.escape(str(text))}</span>'


def show_if(is_shown: bool, *parts: widgets.Widget) -> None:
    """Show widgets, or hide them and give up their room."""
    for part in parts:
        part.layout.display = None if is_shown else "none"


def _setting_text(control: widgets.Widget) -> str:
    value = getattr(control, "label", control.value)
    if value == "":
        value = "not given"
    return f"{control.description}: {f'{value:.3g}' if isinstance(value, float) else value}"


def chosen_names(name: str, given: Iterable[str] | str, options: Iterable[str]) -> list[str]:
    """Return one name or several from `options`, each once."""
    names = [given] if isinstance(given, str) else given
    return list(dict.fromkeys(_checks.choice(f"An entry of {name}", n, [*options]) for n in names))


def chosen_charts(given: Iterable[str] | str, options: tuple[str, ...]) -> list[str]:
    """Return at least one of a panel's charts."""
    if not (chosen := chosen_names("charts", given, options)):
        raise InputError(f"charts is empty; name at least one of {', '.join(options)}.")
    return chosen


class Panel(widgets.VBox):
    """Controls above one picture, which is redrawn in place whenever one of them moves.

    Attributes
    ----------
    controls : dict of str to ipywidgets.Widget
        Setting a control's `value` is the same as moving it.
    figure : matplotlib.figure.Figure
    image, readout, message : ipywidgets.Widget
        The picture, the numbers, and any error or warning.
    """

    children: tuple[widgets.Widget, ...]

    def __init__(
        self,
        controls: dict[str, widgets.Widget],
        charts: int,
        shown: list[str] | None = None,
        heading: Sequence[widgets.Widget] = (),
    ) -> None:
        self.controls = controls
        self._start = self.settings
        self._paused = False
        self._warnings: list[str] = []  # Those on show, in Python's words.
        self._shown = list(controls) if shown is None else shown
        self._axes = self._lay_out(charts, math.ceil(len(self._shown) / 2) + len(heading))
        size = self.figure.canvas.get_width_height()
        frame = widgets.Layout(
            width=f"{size[0]}px", height=f"{size[1]}px", max_width="100%", object_fit="contain"
        )
        self.image = widgets.Image(format="png", layout=frame)
        self.readout = widgets.HTML()
        self.message = widgets.HTML()
        self._buttons = widgets.HBox(layout=widgets.Layout(flex="none"))
        self._add_button("Reset", self.reset)
        for control in controls.values():
            lay_out_control(control)
            control.observe(self.refresh, "value")
        grid = widgets.GridBox(
            [controls[name] for name in self._shown],
            layout=widgets.Layout(grid_template_columns="repeat(2, minmax(0, 1fr))"),
        )
        bar = widgets.HBox(
            [self.readout, self._buttons], layout=widgets.Layout(justify_content="space-between")
        )
        super().__init__(
            [*heading, grid, bar, self.image, self.message],
            layout=widgets.Layout(max_width=f"{_WIDTH}px"),
        )
        self._still = Still(self.model_id, self._snapshot)
        self.add_class("bassym-panel").add_class(self._still.live_class)

    def _lay_out(self, charts: int, lines_above: int) -> list[Axes]:
        # Fixed margins, in pixels: an automatic layout would cost more than the drawing.
        columns = min(charts, 2)
        rows = math.ceil(charts / columns)
        available = _TALLEST_PANEL - _READOUT_HEIGHT - _LINE_HEIGHT * lines_above
        tallest = _TALLEST_LONE_ROW if rows == 1 else _TALLEST_ROW
        height = rows * min(max(available // rows, _LOWEST_ROW), tallest)
        self.figure = Figure(figsize=(_WIDTH / _DPI, height / _DPI), dpi=_DPI)
        canvas = FigureCanvasAgg(self.figure)
        canvas.draw()
        self._cells: dict[Axes, Bbox] = {}
        for n in range(charts):
            size = _WIDTH / columns, height / rows
            cell = Bbox.from_bounds(
                n % columns * size[0], height - (n // columns + 1) * size[1], *size
            )
            inner = Bbox(cell.get_points() + _MARGINS).transformed(
                self.figure.transFigure.inverted()
            )
            self._cells[self.figure.add_axes(inner.bounds)] = cell
        self._blanks = {ax: canvas.copy_from_bbox(cell) for ax, cell in self._cells.items()}
        self._frames: dict[Axes, tuple[Any, Any]] = {}
        self._places: dict[Axes, Bbox] = {}  # Each chart's place with the usual margins.
        return list(self._cells)

    def _use_whole_cell(self, ax: Axes) -> None:
        """Take away a chart's margins, if it has no axes to label."""
        ax.set_position(self._cells[ax].padded(-6).transformed(self.figure.transFigure.inverted()))

    def _wipe(self, ax: Axes) -> None:
        """Empty a chart that is to be built again."""
        ax.clear()
        self._frames.pop(ax, None)

    def _add_button(self, label: str, action: Any) -> None:
        button = widgets.Button(description=label, layout=widgets.Layout(width="auto"))
        button.on_click(lambda _: action())
        self._buttons.children = (button, *self._buttons.children)

    def _add_fold(self, label: str, content: widgets.Widget) -> None:
        """Put something below the picture, which takes no room until its button is pressed."""
        button = widgets.ToggleButton(description=label, layout=widgets.Layout(width="auto"))
        button.observe(lambda change: show_if(change.new, content), "value")
        show_if(False, content)
        self._buttons.children = (*self._buttons.children, button)
        self.children = (*self.children, content)

    @property
    def settings(self) -> dict[str, Any]:
        """The controls' current values."""
        return {name: control.value for name, control in self.controls.items()}

    def _draw(self) -> str:
        """Update the charts from the settings, and return the read-out as HTML."""
        raise NotImplementedError

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Move controls without a redraw for each."""
        with _DRAWING:
            before, self._paused = self._paused, True
            try:
                yield
            finally:
                self._paused = before

    def _paint(self, ax: Axes, cell: Bbox) -> None:
        """Draw one chart. Its ticks and labels cost the most, and are reused if the scales stay."""
        canvas: Any = self.figure.canvas
        scales = [
            (each.get_xlim(), each.get_ylim(), each.get_xlabel(), each.get_ylabel())
            for each in (ax, *ax.child_axes)
        ]
        data = [*ax.images, *ax.collections, *ax.lines, *ax.patches, *ax.texts, ax.get_legend()]
        shown: Any = [artist for artist in data if artist and artist.get_visible()]
        kept_scales, frame = self._frames.get(ax, (None, None))
        if scales == kept_scales:
            canvas.restore_region(frame)
        else:
            setp(shown, visible=False)
            self._paint_frame(ax, cell)
            setp(shown, visible=True)
            self._frames[ax] = scales, canvas.copy_from_bbox(cell)
        for artist in sorted(shown, key=lambda artist: artist.zorder):
            ax.draw_artist(artist)

    def _paint_frame(self, ax: Axes, cell: Bbox) -> None:
        """Draw a chart's axes, with a wider margin if long numbers push its label out."""
        canvas: Any = self.figure.canvas
        canvas.restore_region(self._blanks[ax])
        before = canvas.copy_from_bbox(self.figure.bbox)  # The label may land in another cell.
        usual = self._places.setdefault(ax, ax.get_position(original=True))
        ax.set_position(usual)
        self.figure.draw_artist(ax)
        overhang = cell.x0 - ax.yaxis.label.get_window_extent().x0
        if ax.get_ylabel() and overhang > 0:
            left = usual.x0 + (overhang + _GAP) / _WIDTH
            ax.set_position(Bbox.from_extents(left, usual.y0, usual.x1, usual.y1))
            canvas.restore_region(before)
            self.figure.draw_artist(ax)

    def _render(self) -> bytes:
        canvas: Any = self.figure.canvas
        for ax, cell in self._cells.items():
            self._paint(ax, cell)
        picture = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
        buffer = BytesIO()
        picture.convert("RGB").save(buffer, format="png", compress_level=1)
        return buffer.getvalue()

    def refresh(self, change: Any = None) -> None:
        """Draw the current settings. After an error the last good picture stays."""
        with _DRAWING:
            if self._paused:
                return
            with self._quietly(), collected_warnings() as warnings:
                errors = []
                try:
                    self.readout.value = self._draw()
                    self.image.value = self._render()
                except (InputError, SolverError) as error:
                    if self.image.value:
                        self.readout.value = "The picture shows the last settings that worked."
                    errors.append(f"Error: {self._reworded(str(error))}")
            self._warnings = warnings
            notes = dict.fromkeys([*errors, *(f"Warning: {self._reworded(w)}" for w in warnings)])
            self.message.value = "".join(
                '<div role="alert" style="border-left: 4px solid #D55E00; padding-left: 8px; '
                f'line-height: 1.4">{as_text(note)}</div>'
                for note in notes
            )
            self._still.update_soon()

    def _control_for(self, argument: str) -> widgets.Widget | None:
        """Return the control on show that sets an argument."""
        return self.controls[argument] if argument in self._shown else None

    def _words_for(self, term: Term) -> str | None:
        if (control := self._control_for(term.name)) is None:
            return None
        name = f"“{control.description}”"
        if isinstance(control, widgets.Checkbox):
            verbs = {"pass": "tick", "leave out": "untick"}
        else:
            verbs = {"pass": "set", "leave out": "clear"}
        if isinstance(control, widgets.Dropdown) and term.value is not None:
            titles = control.options.items() if isinstance(control.options, dict) else ()
            title = next((title for title, value in titles if value == term.value), term.value)
            name = f"the {control.description} “{title}”"
        return f"{verbs[term.verb]} {name}" if term.verb else name

    def _reworded(self, message: str) -> str:
        return reworded(message, self._words_for, _ONLY_IN_PYTHON)

    def reset(self) -> None:
        """Put every control back where it started."""
        with self._quietly():
            for name, value in self._start.items():
                self.controls[name].value = value
        self.refresh()

    def _captions(self) -> list[str]:
        """Return the settings and the read-out as lines of HTML, to caption the still picture."""
        controls = [self.controls[name] for name in self._shown]
        settings = [_setting_text(each) for each in controls if each.layout.display != "none"]
        return [SEPARATOR.join(map(as_text, settings)), self.readout.value]

    def _snapshot(self) -> Snapshot:
        with _DRAWING:
            caption = "<br>".join(filter(None, self._captions()))
            return Snapshot(bytes(self.image.value), caption, self.message.value, repr(self))

    def _ipython_display_(self) -> None:
        if not hasattr(get_ipython(), "kernel"):  # A terminal.
            print(repr(self))
            return
        display(super()._repr_mimebundle_(), raw=True)
        self._still.show()

    def __repr__(self) -> str:
        return "<A bassym panel: run the notebook in Jupyter to use its controls>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        # For programs that ask for one bundle, and may know no widgets.
        still = b64encode(bytes(self.image.value)).decode()
        return {**super()._repr_mimebundle_(**options), "image/png": still}


Arguments = ParamSpec("Arguments")
Opened = TypeVar("Opened", bound=Panel)


def warning_once(open_panel: Callable[Arguments, Opened]) -> Callable[Arguments, Opened]:
    """Keep a function that opens a panel from repeating, above it, a warning that it shows."""

    @wraps(open_panel)
    def opening(*arguments: Arguments.args, **options: Arguments.kwargs) -> Opened:
        with collected_warnings() as messages:
            panel = open_panel(*arguments, **options)
        for message in dict.fromkeys(messages):
            if message not in panel._warnings:
                warn(message)
        return panel

    return opening
