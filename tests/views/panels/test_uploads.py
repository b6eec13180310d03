import html
import re

import networkx as nx
import pandas as pd
import pytest

import bassym as bs
from tests.views.charts.test_plotting import assert_nothing_is_clipped

SALES = [2, 5, 11, 20, 24, 19, 9]


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def alerts(panel):
    found = re.findall(r'role="alert".*?>(.*?)</div>', panel.message.value, re.S)
    return [html.unescape(re.sub("<.*?>", "", alert)) for alert in found]


@pytest.fixture
def panel():
    return bs.explore_forecast()


def test_groups_and_then_columns_are_offered(panel):
    rows = [
        (land, 2001 + n, scale * sold, scale * sold + 1)
        for land, scale in [("Peru", 1), ("Chad", 10)]
        for n, sold in enumerate(SALES)
    ]
    panel.load("lands.csv", csv("Land,Year,TV,Radio", rows))
    assert {name: menu.options for name, menu in panel.menus.items()} == {
        "Land": ("Peru", "Chad"),
        "column": ("TV", "Radio"),
    }
    panel.menus["column"].value = "Radio"
    panel.menus["Land"].value = "Chad"
    assert panel.outlook.sales.tolist() == [10 * sold + 1 for sold in SALES]
    assert panel.outlook.table.index[0] == 2008
    assert alerts(panel) == []
    panel.load("plain.csv", csv("Year,TV", enumerate(SALES, 2001)))
    assert panel.menus == {}
    assert panel.outlook.sales.tolist() == SALES


def test_sheets_are_offered(panel, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for scale, name in enumerate(["North", "South"], 1):
            table = pd.DataFrame({"Year": range(2001, 2008), "TV": [scale * n for n in SALES]})
            table.to_excel(book, sheet_name=name, index=False)
    panel.load("book.xlsx", (tmp_path / "book.xlsx").read_bytes())
    panel.menus["sheet"].value = "South"
    assert panel.outlook.sales.sum() == 2 * sum(SALES)


def test_a_running_total_is_a_tick_away(panel):
    totals = pd.Series([*SALES, 4, 2, 1, 1]).cumsum()
    panel.load("owners.csv", csv("Year,Owners", enumerate(totals, 2001)))
    assert "tick “running total”" in alerts(panel)[0]
    panel.running_total.value = True
    assert panel.outlook.sales.sum() == totals.max()
    assert alerts(panel) == []


@pytest.mark.parametrize("opener", [bs.explore_fit, bs.explore_forecast])
def test_totals_at_uneven_dates_can_be_hidden_in_part(opener):
    panel = opener()
    years, totals = [2001, 2002, 2004, 2005, 2008, 2009, 2012], [2, 7, 38, 62, 96, 98, 100]
    panel.load("owners.csv", csv("Year,Owners", zip(years, totals, strict=True)))
    panel.running_total.value = True
    panel.controls["seen"].value = 5
    unseen = [line for line in panel.figure.axes[0].lines if line.get_label() == "not yet seen"]
    assert unseen[-1].get_ydata() == pytest.approx([2, 2 / 3])
    assert not any(alert.startswith("Error") for alert in alerts(panel))


@pytest.mark.parametrize("opener", [bs.explore_fit, bs.explore_forecast, bs.explore_graph])
@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n\0\0\0", b"Year,TV\n2001,3\n"])
def test_a_bad_file_is_one_message_and_keeps_the_picture(opener, content):
    panel = opener()
    picture = bytes(panel.image.value)
    panel.load("../<b>$x$.csv", content)
    (alert,) = alerts(panel)
    assert alert.startswith("Error: ../<b>$x$.csv: ")
    assert "upload.csv" not in alert
    assert "<b>$x$" not in panel.message.value
    assert bytes(panel.image.value) == picture


@pytest.mark.slow
def test_a_file_s_networks_are_offered():
    panel = bs.explore_graph()
    networks = [
        f"*Network {name}\n*Vertices 3\n*Edges\n{edges}"
        for name, edges in [("work", "1 2\n"), ("choir", "1 2\n2 3\n")]
    ]
    panel.load("town.paj", "".join(networks).encode())
    panel.menus["network"].value = "choir"
    assert len(panel.runs.links.pairs) == 2
    assert alerts(panel) == []
    assert_nothing_is_clipped(panel.figure)


@pytest.mark.slow
def test_columns_of_an_edge_list_are_offered_and_not_guessed():
    panel = bs.explore_graph()
    panel.load("calls.csv", b"City,Anrufer,Partner\nBonn,Ann,Bo\nKiel,Bo,Cy\n")
    assert "use the menu" in alerts(panel)[0]
    assert len(panel.runs.nodes) == 34
    panel.menus["first row"].value = "a header"
    assert "use the menu" in alerts(panel)[0]
    assert panel.menus["a row links"].value == "choose…"
    panel.menus["a row links"].value = "Anrufer and Partner"
    assert panel.runs.nodes == ["Ann", "Bo", "Cy"]


@pytest.mark.slow
def test_the_nominations_of_a_survey_are_offered_together():
    panel = bs.explore_graph()
    panel.load("class.csv", b"id,age,friend1,friend2\n1,9,2,3\n2,8,3,\n3,9,,\n4,8,,\n")
    panel.menus["a row links"].value = "id and each of friend1, friend2"
    assert panel.runs.nodes == [1, 2, 3, 4]
    assert "3 edges" in panel.caption.value


@pytest.mark.slow
def test_a_large_graph_shows_its_degrees_and_is_too_large_to_light_up():
    ring = csv("source,target", nx.cycle_graph(2500).edges)
    panel, spread = bs.explore_graph(), bs.explore_spread()
    panel.load("ring.csv", ring)
    assert panel.figure.axes[0].lines[0].get_xydata().tolist() == [[2, 2500]]
    assert_nothing_is_clipped(panel.figure)
    spread.load("ring.csv", ring)
    assert "explore_graph" in alerts(spread)[0]
    spread.load("pair.csv", b"source,target\nAnn,Bo\n")
    assert spread.runs.nodes == ["Ann", "Bo"]
    assert alerts(spread) == []


@pytest.mark.slow
def test_a_new_file_is_no_running_total_and_reset_gives_up_a_bad_one(panel):
    panel.load("owners.csv", csv("Year,Owners", enumerate(pd.Series(SALES).cumsum(), 2001)))
    panel.running_total.value = True
    panel.load("sold.csv", csv("id,Year,TV", [(n * n, 2001 + n, x) for n, x in enumerate(SALES)]))
    assert panel.outlook.sales.tolist() == SALES
    panel.load("short.csv", b"Year,TV\n2001,840\n2002,1.47K\n2003,2.11K\n2004,4K\n")
    assert "'1.47K'" in alerts(panel)[0]
    panel.reset()
    panel.controls["seen"].value = 5
    assert panel.outlook.sales.tolist() == SALES[:5]
    assert alerts(panel) == []


@pytest.mark.slow
def test_an_encoding_is_offered():
    panel = bs.explore_graph()
    panel.load("friends.csv", "source,target\nИван,Пётр\n".encode("cp1251"))
    panel.menus["encoding"].value = "Cyrillic"
    assert panel.runs.nodes == ["Иван", "Пётр"]
    assert alerts(panel) == []


def test_several_friends_in_one_cell_are_remarked_on():
    panel = bs.explore_graph()
    panel.load("survey.csv", b'source,target\nAnn,"Bo, Cy"\nBo,Ann\nCy,"Lee, Di"\n')
    assert "took 'Bo, Cy' for one person" in alerts(panel)[0]


@pytest.mark.parametrize(("name", "advice"), [("markt", "mean 'market'"), ("periods", "Leave it")])
def test_wrong_options(name, advice):
    with pytest.raises(bs.InputError, match=advice):
        bs.explore_forecast(**{name: 3})
