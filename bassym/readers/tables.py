"""Rows and cells, from delimited text or a spreadsheet."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from bassym._checks import brief, wrong_name
from bassym.errors import InputError
from bassym.readers.files import refuse_control_characters

MAX_CELLS = 30_000_000
SPACES = " "
ONE_COLUMN = "none"
_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*+|[.,]\d++)([eE][-+]?\d++)?")
# How R, Excel, Stata, the World Bank and Eurostat say that there is no value.
MISSING = re.compile(
    r"(?i)|#?n[/.]?a\.?|nan|<na>|null|none|nil|missing|no data|\.{1,3}|[…:?x–—-]|--|\[[xzc]\]|"
    r": [a-z@]{1,4}"
)

_COMMENT = re.compile(r"\s*(#|%|//)([\s#%*=-]|$)|```")
SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,6}[!?])")
_QUOTED = re.compile(r'"[^"]*"')
# A whole quoted cell, which may have line breaks, under any of the usual separators.
_QUOTED_CELL = re.compile(r'(?<![^\n\t;|, ])"(?:[^"]|"")*+"(?= *(?:[\n\t;|,]|$))')
_LINES_SAMPLED = 300
_LINES_SEARCHED = 5000  # For the ends of the sample's quotations.
_NO_SEPARATOR = "\x1f"  # A control character, which no text that is read has.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))


@dataclass
class Table:
    """The rows that are neither blank nor comments, without trailing empty cells.

    Attributes
    ----------
    rows : list of list of str
    lines : list of int
        The line of the file on which each row ends.
    comments : list of str
        The comment lines above the first row.
    """

    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    separator: str | None = None

    def extend(self, numbered: Iterable[tuple[int, list[str]]], most_rows: int) -> None:
        """Add rows, and then drop any margin of empty columns on the left."""
        cells = 0
        for line, row in numbered:
            while row and not row[-1]:
                row.pop()
            cells += len(row)
            if row:
                self.rows.append(row)
                self.lines.append(line)
            check_table_size(len(self.rows), cells, most_rows)
        if not self.rows:
            raise InputError("The file has no data, only comments or blank rows.")
        margin = 0
        while not any(row[margin] for row in self.rows):
            margin += 1
        if margin:
            self.rows = [row[margin:] for row in self.rows]

    def place(self, index: int) -> str:
        """Name a row for a message."""
        return f"Row {self.lines[index]} ({', '.join(self.rows[index])[:60]!r})"

    def usual_width(self) -> int:
        """Return the number of cells that most rows have, counting the later rows."""
        sample = self.rows[:1000]
        return Counter(map(len, reversed(sample))).most_common(1)[0][0]

    def commented_header(self) -> list[str]:
        """Return the last comment above the data, split like a row."""
        last = self.comments[-1].lstrip("#%/ \t") if self.comments else ""
        return [
            cell.strip()
            for cell in last.split(None if self.separator == SPACES else self.separator)
        ]


def check_table_size(rows: int, cells: int, most_rows: int) -> None:
    """Refuse a table past the limits, which leave room for a few titles."""
    if rows > most_rows + 100 or cells > MAX_CELLS:
        raise InputError(
            f"The file has more than {most_rows:,} rows or {MAX_CELLS:,} cells, which is the "
            "limit. Use a part of it."
        )


def tidy(text: str) -> str:
    """Normalise Unicode, so that labels that look the same compare equal."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).translate(_INVISIBLE).replace("\xa0", " ")


def is_number(cell: str) -> bool:
    """Whether a cell is a plain number."""
    return bool(_NUMBER.fullmatch(cell))


def plain_name(cell: str) -> str:
    """Reduce a heading to its letters and digits."""
    return re.sub(r"[\W_]+", "", cell).casefold()


def cell_at(row: Sequence[str], column: int) -> str:
    """Return a cell, which is empty beyond the row's end."""
    return row[column] if column < len(row) else ""


def find_column(argument: str, wanted: Any, names: Sequence[str]) -> int:
    """Return the position of a column given by its heading, or by its position from 0."""
    if isinstance(wanted, int) and not isinstance(wanted, bool) and 0 <= wanted < len(names):
        return wanted
    for spelling in (str, plain_name):
        key = spelling(tidy(str(wanted)).strip())
        found = [n for n, name in enumerate(names) if key and spelling(name) == key]
        if len(found) > 1:
            raise InputError(
                f"The columns at {found} are all called {wanted!r}. Give {argument}= a position."
            )
        if found:
            return found[0]
    if isinstance(wanted, str) and wanted.isdecimal():
        return find_column(argument, int(wanted[:9]), names)
    raise wrong_name(argument, wanted, [name or n for n, name in enumerate(names)], "columns")


def whole_numbers_alike(column: list[str]) -> list[str]:
    """Undo the '7.0' or '7.000e+00' that whole numbers get on their way through floats."""
    as_float = re.compile(r"-?\d+[.,]0+|-?\d\.\d+[eE][+-]?\d\d?")
    if all(map(as_float.fullmatch, column)):
        values = [float(cell.replace(",", ".")) for cell in column]
        if all(value.is_integer() and abs(value) < 2**53 for value in values):
            return [str(int(value)) for value in values]
    return column


def sample_lines(lines: Sequence[str]) -> list[str]:
    """Return early lines that hold data, with quoted text blanked out."""
    filled = (line for line in lines if line.strip(' \t,;"') or line.count('"') % 2)
    # A quoted cell's last line may look like a comment.
    kept = (line for line in filled if not _COMMENT.match(line) or line.count('"') % 2)
    early = "\n".join(islice(kept, _LINES_SEARCHED))
    rows = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), early).split("\n")
    data = (row for row in rows if row.strip(' \t,;"') and not _COMMENT.match(row))
    return [_QUOTED.sub('""', row).strip() for row in islice(data, _LINES_SAMPLED)]


def likely_separator(sample: Sequence[str]) -> str:
    """Choose the first separator that most lines have."""
    body = sample[min(len(sample) // 3, 10) :]
    for separator in "\t;|,":
        split = [line.split(separator) for line in body if separator in line]
        if 2 * len(split) > len(body):
            # Columns of numbers with spaces between them, and a tab or a comma further on.
            spaced = sum(bool(re.match(r"\d+ +\d+( |$)", cells[0])) for cells in split)
            mixed = separator == "\t" and any(re.match(r"\d+ +\d", line) for line in body)
            headed = separator in sample[0] and not re.search(r"[ \d]", sample[0])
            return SPACES if (2 * spaced > len(split) or mixed) and not headed else separator
    return SPACES


def _is_one_row(lines: Sequence[str], delimiter: str, width: int) -> bool:
    """Whether quotations that join these lines are cells with line breaks, and not left open."""
    mark = re.escape(delimiter)
    cell = rf'(?: *+"(?:[^"]|"")*+" *?|(?! *")[^\n{mark}]*+)'
    if not re.fullmatch(rf"{cell}(?:{mark}{cell})*", "\n".join(lines)):
        return False
    # Two stray marks, such as ditto marks, enclose whole rows. Prose has a space after its commas.
    marks = {len(re.findall(rf"{mark}(?! \w)", line)) for line in (lines[0], lines[-1])}
    return width == 1 or marks != {width - 1}


def _cells(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Split the rows that are not comments, and give the line on which each ends."""
    if separator == SPACES:
        lines = [line.replace("\t", " ").strip() for line in lines]
    delimiter = _NO_SEPARATOR if separator == ONE_COLUMN else separator
    lines = [*lines, ""]  # A quotation left open in the last row then spans two lines too.
    last = 0
    # Only a line that starts a row can be a comment. The reader asks for no line ahead of time.
    fed = (
        "" if n == last and _COMMENT.match(line) else line + "\n" for n, line in enumerate(lines)
    )
    reader = csv.reader(fed, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if reader.line_num > last + 1:
                if not _is_one_row(lines[last : reader.line_num], delimiter, len(row)):
                    raise csv.Error
            elif row and separator == ONE_COLUMN:
                row = [lines[last].strip().strip('"')]
            last = reader.line_num
            yield last, [cell.strip() for cell in row]
    except csv.Error as error:
        unclosed = "a quotation mark is not closed. Close it, or take it out"
        cause = unclosed if reader.line_num > last + 1 else error
        raise InputError(f"Row {last + 1} cannot be split into cells: {cause}.") from None


def from_text(
    text: str, separator: str | None, most_rows: int, choose: Any = likely_separator
) -> Table:
    """Split text at `separator`, or at the one that `choose` picks from a sample of lines."""
    check_table_size(0, max(map(text.count, "\n\t;|,")), most_rows)
    refuse_control_characters(text)
    lines = tidy(text).split("\n")
    if len(lines) > most_rows:
        check_table_size(sum(1 for line in lines if line.strip(' \t,;"')), 0, most_rows)
    if hint := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        separator = separator or hint[1]
        lines[0] = ""
    separator = {"\\t": "\t", "tab": "\t"}.get(separator, separator)  # type: ignore[arg-type]
    separator = separator or choose(sample_lines(lines))
    if separator != ONE_COLUMN and not (
        isinstance(separator, str) and re.fullmatch(r'[^"\r\n]', separator)
    ):
        raise InputError(
            f"separator is {brief(separator)}, but it must be one character or 'none'."
        )
    table = Table(separator=separator)
    for line in filter(str.strip, lines):
        if not _COMMENT.match(line):
            break
        table.comments.append(line.strip())
    table.extend(_cells(lines, separator), most_rows)
    return table
