"""Series with notes in their cells, flags after their values, or periods that need mending."""

import numpy as np
import pandas as pd
import pytest

import bassym as bs
from bassym.errors import collected_warnings

SALES = [*range(3, 93, 3)]
MONTHS = pd.date_range("2016-01-01", periods=len(SALES), freq="MS")


def with_notes(notes, separator=","):
    rows = [(1990 + n, sold, notes.get(n, "")) for n, sold in enumerate(SALES)]
    return "".join(separator.join(map(str, row)) + "\n" for row in [("year", "n", "note"), *rows])


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("row", [0, 25, 29])
@pytest.mark.parametrize(
    "note",
    ["late\ncount", 'a ""new""\n\nshop\n', "see\n# 4", "a, b\nc, d, e", "more; and\n" * 99],
    ids=["plain", "blank lines", "like a comment", "commas", "long"],
)
def test_a_quoted_cell_may_have_line_breaks(note, row, separator, read):
    assert read(with_notes({row: f'"{note}"'}, separator)).tolist() == SALES


def test_a_heading_with_a_line_break_adds_no_value(read):
    assert read('"Sold since\n2015"\n4\n9\n7\n').tolist() == [4, 9, 7]


def test_a_line_break_in_a_cell_is_no_blank_row(read):
    with collected_warnings() as messages:
        read('n,note\n4,a\n9,"b\nc"\n7,d\n')
    assert "blank row" not in " ".join(messages)


def test_a_graph_s_cells_may_have_line_breaks_too(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("from,to,note\n" + "".join(f'{n},{n + 1},"met\n# {n}"\n' for n in range(40)))
    with collected_warnings():
        assert bs.read_graph(path).number_of_edges() == 40


@pytest.mark.parametrize(
    "notes",
    [{2: '"open'}, {29: '"open'}, {25: '"open', 27: '"closed"'}, {4: '"', 5: '"'}],
    ids=["early", "last", "before another", "ditto marks"],
)
def test_an_open_quotation_is_named(notes, read):
    with pytest.raises(bs.InputError, match=f"Row {min(notes) + 2} .*quotation mark is not closed"):
        read(with_notes(notes))


def test_an_open_quotation_is_named_in_a_long_file(read):
    with pytest.raises(bs.InputError, match="Row 2 .*quotation mark is not closed"):
        read('t,n\n1,"5\n' + "2,6\n" * 40_000)


@pytest.mark.parametrize(
    ("content", "where"),
    [
        (
            "unit,geo\\time\t2014 \t2013 \t2012 \t2011 \t2010 \n"
            "NR,QA\t6.5 ep\t14 \t9 bdu\t3 e\t: c\nNR,QB\t1 \t2 \t: z\t4 \t5 \n",
            {"unit,geo\\time": "NR,QA"},
        ),
        ("geo,2011,2012,2013,2014,2015\nQA,3 e,9 e,14 e,6.5 p,: @C\n", None),
        ("TIME_PERIOD;n\n2010;: c\n2011;3 b\n2012;9\n2013;14 (e)\n2014;6,5 p\n", None),
    ],
    ids=["wide TSV", "wide CSV", "long"],
)
def test_flags_are_dropped_with_a_warning(content, where, read):
    with collected_warnings() as messages:
        assert read(content, where=where).to_dict() == {2011: 3, 2012: 9, 2013: 14, 2014: 6.5}
    assert "Dropped the flags" in messages[-1]


@pytest.mark.parametrize("unit", ["k", "m", "bn", "B", "mn", "pcs"])
def test_a_unit_is_no_flag(unit, read):
    with pytest.raises(bs.InputError, match=f"Row 4 .*'5 {unit}' is not a number.*digits"):
        read(f"year,n\n2011,300\n2012,900\n2013,5 {unit}\n")


@pytest.mark.parametrize("content", ["2011 300\n2012 900\n2013 5 {}\n", "300\n900 e\n5 {}\n"])
def test_spaces_do_not_part_a_value_from_its_unit_or_flag(content, read):
    with pytest.raises(bs.InputError, match="'5 k' is not a number"):
        read(content.format("k"))
    with pytest.warns(bs.BassymWarning, match="Dropped the flags"):
        assert read(content.format("p")).tolist() == [300, 900, 5]


def test_a_column_of_letters_is_no_unit(read):
    assert read("year n size\n2011 3 m\n2012 9 k\n").tolist() == [3, 9]
    assert read("2011 3 A\n2012 9 B\n").tolist() == [3, 9]


def by_month(spelling):
    return pd.DataFrame({"year": MONTHS.strftime("%Y"), "month": MONTHS.strftime(spelling)}).assign(
        n=SALES
    )


@pytest.mark.parametrize("spelling", ["%b", "%m"])
@pytest.mark.parametrize(
    ("column", "rows", "cell"),
    [
        ("year", [0], ""),
        ("year", [14], "NA"),
        ("year", [n for n in range(len(SALES)) if n % 12], ""),
        ("month", [7], ""),
    ],
    ids=["first year", "missing year", "merged years", "month"],
)
def test_a_row_without_its_year_or_month_is_named(column, rows, cell, spelling, read):
    table = by_month(spelling)
    assert read(table.to_csv(index=False)).tolist() == SALES
    table.loc[rows, column] = cell
    with pytest.raises(bs.InputError, match=f"Row {rows[0] + 2} .*names no {column}"):
        read(table.to_csv(index=False))


def test_a_blank_among_years_that_became_floats_is_named(read):
    table = by_month("%b").astype({"year": float})
    table.loc[3, "year"] = np.nan
    with pytest.raises(bs.InputError, match="Row 5 .*names no year"):
        read(table.to_csv(index=False))


def test_months_are_never_offered_as_groups(read):
    with pytest.raises(bs.InputError, match="'month' tells them apart.*one column"):
        read(by_month("%b")[["year", "n", "month"]].to_csv(index=False))


@pytest.mark.parametrize(
    ("start", "frequency"), [("2009-03-01", "MS"), ("2025-01-31", "ME"), ("2001-01-01", "QS")]
)
def test_days_since_1970_get_advice_that_gives_their_dates(start, frequency, read):
    dates = pd.date_range(start, periods=len(SALES), freq=frequency)
    days = dates.to_numpy("datetime64[D]").astype(int)
    with pytest.raises(bs.InputError, match=f"day number, which is {start}.*add 25569") as error:
        read(pd.Series(SALES, days).to_csv(header=["n"], index_label="month"))
    assert "uneven" not in str(error.value)
    in_a_spreadsheet = np.datetime64("1899-12-30") + days + 25569
    assert read(pd.Series(SALES, in_a_spreadsheet).to_csv()).index.tolist() == dates.tolist()


def test_a_wide_table_s_header_alone_is_no_series(read):
    with pytest.raises(bs.InputError, match="no rows of numbers"):
        read("geo,2011,2012,2013,2014\n")
