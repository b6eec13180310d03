"""A panel whose data can be replaced by a file, with no code."""

from pathlib import Path
from typing import Any, Generic, TypeVar

import ipywidgets as widgets

from bassym.errors import InputError, collected_warnings, warn
from bassym.views.panels.panel import SEPARATOR, Panel, as_text, lay_out_control, show_if
from bassym.views.panels.uploads import Reading, menu_entries, read_upload

Data = TypeVar("Data")

_SIZE_ADVICE = "Up to 10 MB, unless Jupyter was started by bassym lab"


class FilePanel(Panel, Generic[Data]):
    """Has an upload button, and a menu for each question that the file leaves open.

    Attributes
    ----------
    upload : ipywidgets.FileUpload
    menus : dict of str to ipywidgets.Dropdown
        The file's sheets, groups, columns or networks, where there are several.
    caption : ipywidgets.HTML
        Says whose data the picture shows.
    """

    def __init__(
        self,
        controls: dict[str, widgets.Widget],
        charts: int,
        button: str,
        switches: tuple[widgets.Widget, ...] = (),
    ) -> None:
        self._file: tuple[str, bytes] | None = None
        self._is_loaded = True  # False until the current file and menu choices have been read.
        self._file_warnings: list[str] = []
        self._switches = {switch: switch.value for switch in switches}  # Initial values.
        self.menus: dict[str, widgets.Dropdown] = {}
        self.caption = widgets.HTML(layout=widgets.Layout(min_width="0"))
        self.upload = widgets.FileUpload(
            description=button,
            tooltip=_SIZE_ADVICE,
            layout=widgets.Layout(width="auto", flex="none"),
        )
        self.upload.observe(self._receive, "value")
        for switch in switches:
            switch.observe(self._read_again, "value")
        show_if(False, *switches)
        self._menu_grid = widgets.GridBox(
            layout=widgets.Layout(grid_template_columns="repeat(2, minmax(0, 1fr))")
        )
        top = widgets.HBox([self.upload, *switches, self.caption])
        super().__init__(controls, charts, heading=[top, self._menu_grid])

    def _read(self, path: Path, **arguments: Any) -> Data:
        """Call the reader."""
        raise NotImplementedError

    def _take(self, data: Data, name: str) -> None:
        """Use a file's data from now on, or raise an InputError and change nothing."""
        raise NotImplementedError

    def _draw_data(self) -> str:
        """Update the charts from the current data, and return the read-out as HTML."""
        raise NotImplementedError

    def _set_caption(self, name: str, details: str) -> None:
        self.caption.value = f"&ensp;<b>{as_text(name)}</b>: {as_text(details)}"

    def _captions(self) -> list[str]:
        choices = [as_text(f"{name}: {menu.value}") for name, menu in self.menus.items()]
        choices += [switch.description for switch in self._switches if switch.value]
        return [SEPARATOR.join([self.caption.value, *choices]), *super()._captions()]

    def load(self, name: str, content: bytes) -> None:
        """Take a file as if it had been uploaded."""
        with self._quietly():
            self._file = name, content
            self._show_menus(Reading())
            for switch, usual in self._switches.items():
                switch.value = usual  # The last file's switches do not apply to this one.
            show_if(True, *self._switches)
        self._read_again()

    def reset(self) -> None:
        """Put every control back where it started, and discard a file that could not be read."""
        if not self._is_loaded:
            self._file = None
            self._is_loaded = True
            self._show_menus(Reading())
            show_if(False, *self._switches)
        super().reset()

    def _receive(self, change: Any) -> None:
        if change.new:
            self.load(change.new[0]["name"], bytes(change.new[0]["content"]))

    def _read_again(self, change: Any = None) -> None:
        self._is_loaded = self._file is None
        self.refresh()

    def _show_menus(self, reading: Reading[Data]) -> None:
        """Show the reading's menus. One that is unchanged stays, and so keeps the focus."""
        old, self.menus = self.menus, {}
        for name, (choice, answer) in reading.questions.items():
            if name in old and old[name].options == menu_entries(choice):
                self.menus[name] = old.pop(name)
                continue
            menu = widgets.Dropdown(description=name, options=menu_entries(choice), value=answer)
            lay_out_control(menu)
            menu.observe(self._read_again, "value")
            self.menus[name] = menu
        self._menu_grid.children = tuple(self.menus.values())
        for menu in old.values():
            menu.close()

    def _load_file(self, name: str, content: bytes) -> None:
        picks = {subject: menu.value for subject, menu in self.menus.items()}
        reading = read_upload(self._read, name, content, picks)
        self._show_menus(reading)
        if reading.data is None:
            raise InputError(reading.error)
        with collected_warnings() as warned:
            self._take(reading.data, name)
        self._is_loaded = True
        self._file_warnings = [*reading.warnings, *warned]

    def _draw(self) -> str:
        if self._file is None:
            return self._draw_data()
        try:
            if not self._is_loaded:
                self._load_file(*self._file)
            for message in self._file_warnings:
                warn(message)
            return self._draw_data()
        except InputError as error:
            raise InputError(f"{self._file[0]}: {error}") from None
