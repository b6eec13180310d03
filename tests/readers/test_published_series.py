"""Series laid out as statistical offices and data sites publish them."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import bassym as bs
from bassym.errors import collected_warnings
from tests.support import shared

NORTH = {2011: 3, 2012: 9, 2013: 14, 2014: 6}
LONG = "Land,Code,Year,Sold\n" + "".join(
    f"{land},{land[:2]},{year},{sold * factor}\n"
    for land, factor in [("South", 2), ("North", 1), ("Total", 3)]
    for year, sold in NORTH.items()
)
WIDE = (
    '"Source","Our office",\n\n"Updated","2024-02-03",\n\n'
    '"Land","Code","2010","2011","2012","2013","2014",\n'
    '"South","SO","1","6","18","28","12",\n"North","NO","","3","9","14","6",\n'
)
DATABANK = (
    "Series,Land,2011 [YR2011],2012 [YR2012],2013 [YR2013],2014 [YR2014],2015 [YR2015]\n"
    "Fans,North,1,1,2,2,3\nLamps,North,3,9,14,6,..\nLamps,South,6,18,28,12,..\n,,,,,,\n"
    "Data from database: lamps and fans\n"
)


@pytest.mark.parametrize("collection", ["files", "more-files"])
def test_the_reference_cases(collection):
    folder = shared(f"../cases/{collection}")
    cases = json.loads((folder / "expected.json").read_text())
    for case in (case for case in cases if case["function"] != "read_graph"):
        path, right, arguments = folder / case["file"], case["right"], case["arguments"]
        with collected_warnings() as messages:
            if "error" in right:
                with pytest.raises(bs.InputError, match=right["error"]):
                    bs.read_series(path, **arguments)
            elif case["function"] == "fit":
                fit = bs.fit(bs.read_series(path), **arguments)
                assert {name: getattr(fit, name) for name in right} == pytest.approx(right, 0.02)
            else:
                assert bs.read_series(path, **arguments).tolist() == right["values"], path
        assert right.get("warning", "") in " ".join(messages)


@pytest.mark.parametrize(
    ("content", "where"),
    [
        (LONG, {"Land": "North"}),
        (LONG, {"code": "no"}),
        (LONG.replace(",", ";"), {0: "North"}),
        (WIDE, {"Land": "North"}),
        ("g,year,n\nS,2011,1\n,2012,2\nN,2011,3\n,2012,9\n,2013,14\n,2014,6\n", {"g": "N"}),
        (DATABANK, {"Land": "North", "Series": "Lamps"}),
        ("land,X2011,X2012,X2013,X2014\nNorth,3,9,14,6\nSouth,1,2,3,4\n", {"land": "North"}),
        ("TIME,2011,,2012,,2013,,2014\nNorth,3,e,9,,14,b,6\nSouth,1,,2,,3,,4\n", {0: "North"}),
        (
            "shop,year,n\n" + "".join(f"{s},{y},{n}\n" for s in (7, 8) for y, n in NORTH.items()),
            {"shop": 8},
        ),
    ],
    ids=range(9),
)
def test_where_picks_one_group(content, where, read):
    with pytest.raises(bs.InputError, match="column '.*': '.*', '.*where="):
        read(content)
    with collected_warnings():
        assert read(content, where=where).to_dict() == NORTH


def test_a_group_may_be_called_total(read):
    assert read(LONG, where={"Land": "Total"}).tolist() == [9, 27, 42, 18]
    assert read("Area,Year,n\nTotal,2001,3\nTotal,2002,5\nTotal,Sum,8\n").tolist() == [3, 5]


@pytest.mark.parametrize(
    ("content", "where", "message"),
    [
        (LONG, {"Land": "Nort"}, "Did you mean 'North'"),
        (WIDE, {"Country": "North"}, "columns are 'Land', 'Code'"),
        (DATABANK, {"Series": "Lamps"}, "column 'Land': 'North', 'South'"),
        (LONG, "North", "must be a dict"),
    ],
    ids=range(4),
)
def test_a_wrong_choice_of_group(content, where, message, read):
    with pytest.raises(bs.InputError, match=message):
        read(content, where=where)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Date,2024-02-03\nRows,4\nUnit,lamps\n\nwhen,n\n2011,3\n2012,9\n2013,14\n2014,6\n", ""),
        ("year,n\n2011,3\n2012,9\n2013 (est.),14\n2014**,6\n", "'2013 (est.)', '2014**'"),
        ("year,n\n2011¹,3\n2012,9\n2013e,14\n2014F,6\n", "footnote"),
        ('"Title","Lamps"\n"Released","19-01-2024"\n"Notes",\n2011,3\n2012,9\n2013,14\n2014,6', ""),
        ('"year" "n"\n"1" 2011 3\n"2" 2012 9\n"3" 2013 14\n"4" 2014 6\n', ""),
        ("g,year,n\nA,2011,3\nA,2012,9\nB,2013,14\nB,2014,6\n", "joined into one series"),
        (LONG.replace("South", "#").replace("#,", "# "), "Left out the rows of 'Total'"),
        ("n,2011,2012,2013,2014 restated,2015 so far\nlamps,3,9,14,6,1\n", "'2015 so far'"),
        ("n,2011,2012,2013*,2014*\nlamps,3,9,14,6\n", "footnote"),
        ("year,n\n2009,..\n2010,#N/A\n2011,3\n2012,9\n2013,14\n2014,6\n2015,:\n", "3 such rows"),
    ],
)
def test_preambles_footnotes_and_missing_marks(content, warning, read):
    with collected_warnings() as messages:
        assert read(content).to_dict() == NORTH
    assert warning in " ".join(messages)
    assert bool(messages) == bool(warning)


def test_a_value_below_a_bound_is_half_of_it(read):
    with pytest.warns(bs.BassymWarning, match="'<0,1' was read as 0.05"):
        assert read("t;n\n1;<0,1\n2;< 1\n3;4,5\n").tolist() == [0.05, 0.5, 4.5]


def test_a_cover_sheet_and_formatted_empty_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Source", "Our office"), ("Published", "May 2024"), ("ID", 8812)]:
        book.active.append(row)
    sheet = book.create_sheet("Blatt")
    for row in NORTH.items():
        sheet.append(row)
    for row in range(5, 2000):
        sheet.cell(row, 16_000).number_format = "0.00"
    book.save(tmp_path / "book.xlsx")
    assert bs.read_series(tmp_path / "book.xlsx").to_dict() == NORTH


def test_csv_that_excel_left_in_one_column(tmp_path):
    lines = pd.DataFrame({"year,n": [f"{year},{n}" for year, n in NORTH.items()]})
    lines.to_excel(tmp_path / "book.xlsx", index=False)
    assert bs.read_series(tmp_path / "book.xlsx").to_dict() == NORTH


FREQUENCIES = [
    "30D",
    "6W",
    "28D",
    "91D",
    "365D",
    "B",
    "WOM-2TUE",
    "BME",
    "QS",
    "6h",
    "15min",
]


@pytest.mark.parametrize("frequency", FREQUENCIES)
def test_dates_go_on_as_they_began(frequency, read):
    dates = pd.date_range("2023-06-01", periods=10, freq=frequency)
    series = read(pd.Series([2, 5, 11, 20, 24, 19, 9], dates[:7]).to_csv())
    assert series.index.tolist() == dates[:7].tolist()
    assert bs.fit(series).forecast(3).index.tolist() == dates[7:].tolist()


@pytest.mark.parametrize("frequency", ["h", "12h", "D", "W"])
@pytest.mark.parametrize("seen_first", [3, 8])
@pytest.mark.parametrize("change", ["2024-03-31 01:00", "2024-10-27 01:00"])
def test_a_change_of_clocks(change, seen_first, frequency, read):
    start = pd.date_range(end=change, periods=seen_first, freq=frequency)[0]
    dates = pd.date_range(start, periods=11, freq=frequency, tz="Europe/Rome")
    series = pd.Series([2, 5, 11, 20, 24, 19, 9], pd.DatetimeIndex(dates[:7], freq=None))
    assert bs.fit(series).forecast(4).index.tolist() == dates[7:].tolist()
    assert read(series.to_csv()).tolist() == series.tolist()


def test_fiscal_quarters_and_dotted_dates(read):
    assert len(read("d,n\n2016-06-25,1\n2016-09-24,2\n2016-12-31,3\n2017-04-01,4\n")) == 4
    assert read("d;n\n01.03.2021;1\n01.04.2021;2\n01.05.2021;3\n").index.month.tolist() == [3, 4, 5]


@pytest.mark.parametrize(
    ("rows", "advises_zero"),
    [
        ("2001,2 2002,9 2004,8 2005,3", True),
        ("2001,2 2002,9 2003, 2004,8 2005,3", True),
        ("2001,2 2002,9 2004,18 2005,17.9", False),
        ("2001,2 2002,9 2003,NA 2004,18", False),
        ("2020-01-01,2 2020-01-08,9 2020-01-18,8 2020-01-25,3", False),
    ],
)
def test_a_zero_is_advised_only_where_it_is_right(rows, advises_zero, read):
    content = "when,n\n" + rows.replace(" ", "\n")
    with pytest.raises(bs.InputError, match="uneven=True") as error:
        read(content)
    assert any(words in str(error.value) for words in ("with 0", "Write 0")) == advises_zero
    with collected_warnings():
        assert len(read(content, uneven=True)) == 4 - ("NA" in rows)


def test_a_spreadsheet_s_day_numbers_are_named(read):
    with pytest.raises(bs.InputError, match="43831 looks like a spreadsheet's day number"):
        read("month,n\n43831,1\n43862,4\n43891,2\n")


def test_months_that_a_file_has_coded(read):
    assert read("month,n\n2020.09,1\n2020.1,2\n2020.11,3\n").tolist() == [1, 2, 3]
    assert len(read("w,n\n202151,1\n202152,2\n202201,3\n")) == 3
    with pytest.raises(bs.InputError, match="Row 4 .*afresh"):
        read("month,n\n11,1\n12,2\n1,3\n2,4\n", uneven=True)


@pytest.mark.slow
def test_the_limit_of_periods_is_exact(read):
    assert len(read("title\n\nn\n" + "1\n" * 100_000)) == 100_000
    with pytest.raises(bs.InputError, match="100,001 periods"):
        read("1\n" * 100_001)


@pytest.mark.parametrize(
    "content", [LONG, WIDE, DATABANK, "d,n\n1/2/24 3:00,<1\n1/2/24 4:00,5\n"], ids=range(4)
)
def test_a_cut_or_corrupt_file_is_read_or_refused(content, read):
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(250):
        data = bytearray(content.encode()[: rng.integers(1, 2 * len(content))])
        for place in rng.integers(len(data), size=rng.integers(4)):
            data[place] = rng.choice([*b',;"\n 09-.*</\xff'])
        options = {"uneven": bool(rng.integers(2)), "where": [None, {0: "North"}][rng.integers(2)]}
        try:
            with collected_warnings():
                outcomes.add(type(read(bytes(data), **options)))
        except bs.InputError:
            outcomes.add(bs.InputError)
    assert outcomes == {pd.Series, bs.InputError}
