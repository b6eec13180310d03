"""Read a series of sales or adoptions."""

import os
from collections.abc import Mapping

import pandas as pd

from bassym import _checks
from bassym.errors import InputError
from bassym.readers import excel, files, tables
from bassym.readers.series import layout
from bassym.readers.series.extraction import SeriesRequest, extract
from bassym.readers.series.groups import Where

MAX_BYTES = 20_000_000
MAX_ROWS = 1_000_000  # Of all the groups together.


def read_series(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    where: Where | None = None,
    uneven: bool = False,
    decimal: str | None = None,
    day_first: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.Series:
    """Read sales for equally long periods, from text, Excel or a bare column of numbers.

    Titles, blank rows, totals and footnotes are skipped. A gap, a repeated period or an ambiguous
    number raises an error that names the row, and the argument that settles it if there is one.

    Parameters
    ----------
    path : str or path
        At most 20 MB uncompressed, and 100,000 periods.
    column : str or int, optional
        The heading of the values, or their position from 0. Needed if there are several.
    where : dict, optional
        Picks one group from a table of many, long or wide: ``{"Entity": "Norway"}``.
    uneven : bool
        The values are running totals, so their dates may be unevenly spaced, and missing ones are
        left out. Pass the result to `fit` with ``cumulative=True``.
    decimal : {".", ","}, optional
    day_first : bool, optional
        How to read a date such as 01/02/2024.
    separator, encoding, sheet : str, optional
        ``separator="none"`` reads each line as one cell.

    Returns
    -------
    pandas.Series
        Oldest first. Its index holds years and counters as integers, dates as dates, and other
        labels as they were typed. A bare column is numbered from 1.

    Examples
    --------
    >>> path = getfixture("tmp_path") / "sales.csv"
    >>> _ = path.write_text("Year;Sales\\n2002;1.250,5\\n2001;80\\n")
    >>> read_series(path).to_dict()
    {2001: 80.0, 2002: 1250.5}
    >>> _ = path.write_text("Town,1990,1995,1996,1997\\nAlba,1,8,11,15\\nBra,0,2,5,9\\n")
    >>> read_series(path, where={"Town": "Bra"}, uneven=True).to_dict()
    {1990: 0.0, 1995: 2.0, 1996: 5.0, 1997: 9.0}
    """
    decimal = decimal and _checks.choice("decimal", decimal, (".", ","))
    _checks.flag("day_first", day_first)
    _checks.flag("uneven", uneven)
    if not isinstance(where, Mapping | None):
        raise InputError(
            f"where is {_checks.brief(where)}, but it must be a dict from a column to a value, "
            "such as {'Country': 'Norway'}."
        )
    with files.reading(path) as file:
        data = files.read_bytes(file, MAX_BYTES)
        if excel.is_excel(data):
            table = excel.from_excel(data, sheet, MAX_ROWS, numeric=True)
        else:
            text = files.decode(data, encoding)
            table = tables.from_text(text, separator, MAX_ROWS, layout.likely_separator)
        return extract(table, SeriesRequest(column, where or {}, bool(uneven), decimal, day_first))
