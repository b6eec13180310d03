import datetime
import gzip

import pandas as pd
import pytest

import bassym as bs
from tests.support import shared

VALUES = [190, 560, 1000, 2542.5]

CLEAN = "year,sales\n2001,190\n2002,560\n2003,1000\n2004,2542.5\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        gzip.compress(CLEAN.encode()),
        'Sales,YEAR\r\n"$2,542.50",2004\r\n"$1,000",2003\r\n$560,2002\r\n$190,2001\r\n',
        "Report, 2024 edition;\n\nJahr;Umsatz\n;EUR\n2001;190 €\n2002;560 €\n;\n2003;1.000 €\n"
        "2004;2.542,5 €\nSumme;4.292,5 €\nSource: our own books;\n",
        "2001\t190\n2002\t560\n2003\t1\u202f000\n2004\t2\xa0542,5\n",
        "# year sales\n2001 190\n2002  560\n2003 1'000\n2004 2.5425e3\n",
        ",year,region,sales\n0,2001,EU,190\n1,2002,EU,560\n2,2003,EU,1000\n3,2004,EU,2542.5\n",
        "year;n\n2.001;190\n2.002;560\n2.003;1.000\n2.004;2.542,5\n",
        "year,2001,2002,2003,2004\nsales,190,560,1000,2542.5\n",
    ],
)
def test_one_series_as_people_save_it(content, read):
    assert read(content).to_dict() == dict(zip(range(2001, 2005), VALUES, strict=True))


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("190\n560\n1000\n2542.5", VALUES),
        ("Units sold\n190\n560\n1,000\n2,542.5\n", VALUES),
        ("190\n560\n1 000\n2 542,5\n", VALUES),
        ("190\n560\n1,000\n2,542\n", [190, 560, 1000, 2542]),
        ("0,27\n1,12\n2,32\n1,7\n", [0.27, 1.12, 2.32, 1.7]),
        ("1,190\n2,560\n3,1000\n", [190, 560, 1000]),
        ("Total sales\n5\n7\n3\nTotal\n15\n", [5, 7, 3]),
        ("1\n2\n3\n4\n", [1, 2, 3, 4]),
        ("3, 5, 9, 4, 2\n", [3, 5, 9, 4, 2]),
    ],
)
def test_bare_columns(content, values, read):
    assert read(content).to_dict() == dict(enumerate(values, 1))


@pytest.mark.parametrize(
    ("labels", "following"),
    [
        ("Q2 '07|Q3 '07|Q4 '07|Q1 '08", "Q2 '08"),
        ("2007Q1|2007Q2|2007Q3|2007Q4", "2008Q1"),
        ("1Q99|2Q99|3Q99|4Q99", "1Q00"),
        ("H1 2019|H2 2019|H1 2020|H2 2020", "H1 2021"),
        ("Sep-23|Oct-23|Nov-23|Dec-23", "Jan-24"),
        ("February 2020|March 2020|April 2020|May 2020", "June 2020"),
        ("2023-09|2023-10|2023-11|2023-12", "2024-01"),
        ("202311|202312|202401|202402", "202403"),
        ("202309|202310|202311|202312", "202401"),
        ("2007/08|2008/09|2009/10|2010/11", "2011/12"),
        ("FY2019|FY2020|FY2021|FY2022", "FY2023"),
        ("Week 6|Week 7|Week 8|Week 9", "Week 10"),
        ("1990|1995|2000|2005", 2010),
        ("2023-11-30|2023-12-31|2024-01-31|2024-02-29", pd.Timestamp("2024-03-31")),
        ("29.01.2024|05.02.2024|12.02.2024|19.02.2024", pd.Timestamp("2024-02-26")),
        ("11/1/2023|12/1/2023|1/1/2024|2/1/2024", pd.Timestamp("2024-03-01")),
        ("Jan 1, 2020|Apr 1, 2020|Jul 1, 2020|Oct 1, 2020", pd.Timestamp("2021-01-01")),
    ],
)
@pytest.mark.filterwarnings("ignore::bassym.BassymWarning")
def test_periods_are_ordered_and_continued(labels, following, read):
    rows = [f"{label};{n}\n" for label, n in zip(labels.split("|"), [3, 9, 12, 5], strict=True)]
    series = read("when;sold\n" + "".join(reversed(rows)))
    assert series.tolist() == [3, 9, 12, 5]
    assert bs.fit(series).forecast(1).index[0] == following


def test_two_headings_mean_two_columns(read):
    with pytest.raises(bs.InputError, match="'a', 'b'"):
        read("a,b\n5,7\n9,3\n2,8\n")


def test_a_year_and_a_quarter_in_separate_columns(read):
    series = read("Year,Quarter,Sold\n2019,3,5\n2019,4,9\n2020,1,7\n")
    assert series.to_dict() == {"2019 Q3": 5, "2019 Q4": 9, "2020 Q1": 7}


def test_excel(tmp_path):
    months = [datetime.datetime(2024, month, 1) for month in (1, 2, 3)]
    table = pd.DataFrame({"Month": months, "Share": [1.234, 2.345, 3.456]})
    table.to_excel(tmp_path / "book.xlsx", startrow=3, startcol=1, index=False)
    series = bs.read_series(tmp_path / "book.xlsx")
    assert series.to_dict() == table.set_index("Month")["Share"].to_dict()


@pytest.mark.parametrize(
    ("content", "message", "options", "first"),
    [
        ("t,a,b\n1,5,6\n2,7,9\n", "'a', 'b'.*column=", {"column": "B"}, 6),
        ("t;n\n1;1.234\n2;2.345\n", "Row 2 .*decimal=", {"decimal": ","}, 1234),
        ("t,n\n1,840\n2,1.470\n", "Row 3 .*decimal=", {"decimal": ","}, 840),
        ("d,n\n01/01/24,4\n01/02/24,5\n01/03/24,6\n", "Row 3 .*day_first=", {"day_first": True}, 4),
        ("t,a,b\n1,5,7\n2,9,3\n", "column=", {"column": 2}, 7),
        ("1,5\n2,9\n4,3\n", "separator=", {"separator": "none"}, 1.5),
        ("1,200\n2,300\n3,400\n", "separator=", {"separator": ","}, 200),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(
    content, message, options, first, read
):
    with pytest.raises(bs.InputError, match=message):
        read(content)
    assert read(content, **options).iloc[0] == first


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("2003,1000\n", ""), "Row 4 .*gap.*2002"),
        (CLEAN.replace("2003", "2002"), "Row 4 .*repeats"),
        (CLEAN.replace("1000", ""), "Row 4 .*missing"),
        (CLEAN.replace("1000", "n/a"), "Row 4 .*not a number"),
        (CLEAN.replace("190", "about 190"), "Row 2 .*not a number"),
        (CLEAN.replace("1000", "1,000"), "Row 4 .*more cells"),
        (CLEAN.replace("2003", "soon"), "Row 4 .*period"),
        (CLEAN.replace("560", '"5,6"'), "decimal mark"),
        (CLEAN.replace("190", "$190").replace("560", "€560"), "Row 3 .*one unit"),
        ("1980,840\n1981,1470\n1982,2110\n1984,7590\n", "Row 4 .*gap"),
        ("sold\nabout 5\n7\n", "Row 2 .*not a number"),
        ("#DIV/0!\n5\n7\n", "Row 1 .*not a number"),
        ("5\n7\nn/a\n", "Row 3"),
        ("year,sales\n", "no rows"),
        ("", "empty"),
        ("1\n" * 100_200, "limit"),
    ],
    ids=lambda value: value[:40],
)
def test_bad_files_name_the_row(content, message, read):
    with pytest.raises(bs.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message", "values"),
    [
        ("3\n5\n\n4\n", "Row 4 .*blank row", [3, 5, 4]),
        ("3\n5\n4\n2\n14\n", "Row 5 .*total", [3, 5, 4, 2]),
        ("t,n\n1,5\n2,7\n3,\n", "Row 4 .*no value", [5, 7]),
    ],
)
def test_doubtful_rows_are_not_dropped_silently(content, message, values, read):
    with pytest.warns(bs.BassymWarning, match=message):
        assert read(content).tolist() == values


@pytest.mark.parametrize(
    ("name", "column"),
    [("ibm_gen1", 1), ("ibm_all_generations", 2), ("iphone_quarterly", 1), ("safari_share", 5)],
)
def test_public_series(name, column):
    path = shared(f"series/{name}.csv")
    assert bs.read_series(path, column).tolist() == pd.read_csv(path).iloc[:, column].tolist()
