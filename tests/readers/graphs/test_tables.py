"""Tables that are not plain edge lists: contact lists, surveys, people and two-mode matrices."""

import random

import networkx as nx
import pytest

import bassym as bs

pytestmark = pytest.mark.filterwarnings("ignore::bassym.BassymWarning")

DICE = random.Random(0)
CONTACTS = [DICE.sample(range(11, 19), 2) for _ in range(90)]
TIMES = {
    "steps of 20": lambda n: 20 * (n // 2),
    "counted": lambda n: n,
    "uneven": lambda n: 100 + n * n,
    "timestamps": lambda n: 1_400_000_000 + 7 * n,
    "hours": lambda n: n / 8,
    "dates": lambda n: f"2021-03-{1 + n // 4:02}",
}


def text(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def ties(edges):
    return {*map(frozenset, edges)}


@pytest.mark.parametrize("groups", [0, 1, 2])
@pytest.mark.parametrize("time", TIMES)
@pytest.mark.parametrize("is_first", [True, False])
def test_a_contact_list_links_people_and_not_times(is_first, time, groups, read_with_warnings):
    rows = []
    for n, (a, b) in enumerate(CONTACTS):
        cells = [a, b, *[a % 3, b % 3][:groups]]
        rows.append([TIMES[time](n), *cells] if is_first else [*cells, TIMES[time](n)])
    graph, said = read_with_warnings(text(rows))
    assert ties(graph.edges) == ties(CONTACTS)
    assert ("took columns 1 and 2" in said) == is_first


def test_a_missing_time_does_not_hide_a_contact_list(read):
    assert list(read("20 1 2\n40 2 3\nNA 3 4\n80 4 5\n100 5 6\n")) == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    "content",
    ["105 1 2\n131 2 3\n177 3 1\n", "1400000000 1 51\n1400000007 2 52\n1400000009 1 52\n"],
)
def test_an_unclear_contact_list_is_asked_about(content, read):
    with pytest.raises(bs.InputError, match="source="):
        read(content)


@pytest.mark.parametrize(
    "rows",
    [
        sorted([a, b, DICE.randint(11, 18)] for a, b in CONTACTS),
        sorted([100 + a, b - 10, DICE.randint(1, 8)] for a, b in CONTACTS),
        [[a, b, 20 * n, 20 * n + 40] for n, (a, b) in enumerate(CONTACTS)],
        [[n, (n - 1) // 6] for n in range(1, 31)],
        [[n, DICE.randrange(n)] for n in range(1, 31)],
        [[0, n, DICE.randint(1, 9)] for n in range(1, 10)],
        [[n, (7 * n + 3) % 30] for n in range(30)],
    ],
    ids=["weighted", "bipartite", "intervals", "wide tree", "random tree", "star", "advisers"],
)
def test_ordinary_edge_lists_raise_no_doubt(rows, read_with_warnings):
    graph, said = read_with_warnings(text(rows))
    assert ties(graph.edges) == ties(row[:2] for row in rows)
    assert "took" not in said
    assert "table of people" not in said


@pytest.mark.parametrize("data", [True, False, ["weight"]])
@pytest.mark.parametrize("delimiter", " ,\t;|")
@pytest.mark.parametrize(
    "label", [lambda n: (n // 3, n % 3), lambda n: ("a b", (n, 0))], ids=["flat", "nested"]
)
def test_tuples_from_networkx_are_labels(label, delimiter, data, tmp_path):
    graph = nx.relabel_nodes(nx.wheel_graph(7), label)
    nx.set_edge_attributes(graph, 2, "weight")
    nx.write_edgelist(graph, tmp_path / "file", delimiter=delimiter, data=data)
    again = bs.read_graph(tmp_path / "file", weights=bool(data))
    assert ties(again.edges) == ties(nx.relabel_nodes(graph, str).edges)
    assert again.size("weight") == (24 if data else 12)


@pytest.mark.parametrize("data", [True, False, ["weight"]])
@pytest.mark.parametrize("shape", [nx.cycle_graph(4), nx.star_graph(3)], ids=["ring", "star"])
@pytest.mark.parametrize(
    "names",
    ["Al Roe,Di Poe,Ed Loe,Jo Doe", "Rome,New York,Oslo,La Paz", "Room 1,Room 2,Room 3,Room 4"],
)
def test_names_with_spaces_need_another_delimiter(names, shape, data, tmp_path):
    graph = nx.relabel_nodes(shape, dict(enumerate(names.split(","))))
    nx.set_edge_attributes(graph, 2, "weight")
    nx.write_edgelist(graph, tmp_path / "spaces", data=data)
    nx.write_edgelist(graph, tmp_path / "commas", data=data, delimiter=",")
    with pytest.raises(bs.InputError, match="spaces in them"):
        bs.read_graph(tmp_path / "spaces")
    assert ties(bs.read_graph(tmp_path / "commas").edges) == ties(graph.edges)


@pytest.mark.parametrize("mark", ["NA", "N/A", "NaN", "NULL", "."])
@pytest.mark.parametrize(
    "form", ["from,to\n1,2.0\n3,{0}\n2,4.0\n{0},1.0\n", "3 {0} 5\n1 2 5\n2 4 5\n{0} 1 5\n"]
)
def test_a_mark_among_ids_is_a_missing_answer(form, mark, read_with_warnings):
    graph, said = read_with_warnings(form.format(mark))
    assert dict(graph.degree) == {1: 1, 2: 2, 3: 0, 4: 1}
    assert f"{mark!r} in 2 cells" in said


def test_namibia_stays_among_countries(read_with_warnings):
    graph, said = read_with_warnings("from,to\nZA,NA\nBW,NA\nZA,BW\n")
    assert graph.degree["NA"] == 2
    assert not said


def test_weights_stay_with_their_edges_when_an_answer_is_missing(read):
    graph = read("from,to,weight\n1,NA,NA\n2,3,4\n3,1,5\n", weights=True)
    assert list(graph.edges(data="weight")) == [(1, 3, 5), (2, 3, 4)]


def test_a_guessed_column_of_weights_is_named(read_with_warnings):
    content = "from,to,married\n1,2,0\n2,3,1\n3,4,0\n"
    _, said = read_with_warnings(content, weights=True)
    assert "'married' for the weights, and so left out 2 edges" in said
    assert not read_with_warnings(content, weights="married")[1]


@pytest.mark.parametrize(
    "content",
    [
        text([n, 1 + n % 3, n / 7] for n in range(1, 21)),
        text([n, 18 + 7 * n % 50] for n in range(1, 101)),
        text([n, 18 + 7 * n % 50] for n in range(1, 31)),
        "id smokes\n" + text([n, n // 2 % 2] for n in range(1, 21)),
        "id floor pay\n" + text([n, 1 + n % 3, 900 + n * n] for n in range(1, 21)),
        text([n, "NA" if n == 9 else 1 + n % 3] for n in range(1, 21)),
    ],
    ids=["groups", "ages of many", "ages of few", "yes or no", "after the ids", "a gap"],
)
def test_a_table_of_people_is_pointed_out(content, read_with_warnings):
    assert "table of people" in read_with_warnings(content)[1]


SURVEY = "id,age,pal1,pal2,pal3\n1,30,2,3,4\n2,41,1,,\n3,28,,,\n4,35,,2,\n5,52,,,\n"
NOMINATIONS = [(1, 2), (1, 3), (1, 4), (2, 1), (4, 2)]


@pytest.mark.parametrize("target", [["pal1", "pal2", "pal3"], (2, 3, 4), range(2, 5)])
@pytest.mark.parametrize("content", [SURVEY, SURVEY.replace(",,", ",NA,")])
def test_a_survey_keeps_those_who_name_nobody(content, target, read):
    graph = read(
        content.replace(",2,3,", ",2.0,3,").replace(",41,1,", ",41,1.0,"),
        source=0,
        target=target,
        directed=True,
    )
    assert list(graph) == [1, 2, 3, 4, 5]
    assert list(graph.edges) == NOMINATIONS


def test_a_survey_of_names_takes_na_for_nobody_unless_na_has_a_row(read_with_warnings):
    content = "who,first,second\nAnn,Bo,NA\nBo,Cy,\n"
    columns = {"source": "who", "target": ["first", "second"]}
    graph, said = read_with_warnings(content, **columns)
    assert list(graph) == ["Ann", "Bo", "Cy"]
    assert "only nominations name, such as 'Cy'" in said
    assert read_with_warnings(content + "NA,,\n", **columns)[0].has_edge("Ann", "NA")


def test_a_blank_in_one_chosen_column_is_counted(read_with_warnings):
    graph, said = read_with_warnings(SURVEY, source="id", target="pal1")
    assert dict(graph.degree) == {1: 1, 2: 1, 3: 0, 4: 0, 5: 0}
    assert "3 blanks" in said


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (SURVEY, {}, r"source='id' and target=\['pal1', 'pal2', 'pal3'\]"),
        ("id,friend1,friend2\n1,2,3\n2,3,1\n3,1,2\n", {}, "survey"),
        (SURVEY, {"source": "id", "target": []}, "empty list"),
        (SURVEY, {"source": "id", "target": ["pal1", "id"]}, "same column"),
        (SURVEY, {"source": "id", "target": ["pal1", "pal9"]}, "pal9"),
        (",e1,e2,e3\nAnn,1,0,1\nBo,0,1,1\n", {}, "two-mode"),
        (",e1,e2,e3\nAnn,1,0,1\nBo,0,1,1\nCy,1,1,0\n", {"format": "matrix"}, "two-mode"),
        ("who,golf,chess\nAnn,x,\nBo,x,x\nCy,,x\n", {}, "two-mode"),
        (",2001,2002,2003\nAnn,3,0,0\nBo,0,2,5\n", {}, "two-mode"),
        ("0 1 0 0 1 0\n1 0 0 0 0 1\n0 0 0 1 0 0\n", {}, "two-mode"),
    ],
)
def test_surveys_and_two_mode_matrices_get_the_right_advice(content, options, message, read):
    with pytest.raises(bs.InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    "content",
    [
        "team1,team2\nA,B\nB,C\nC,A\n",
        "venue,p2_name,p1_name\nRome,B,A\nRome,C,B\nOslo,A,C\n",
        "#Port_1 Port_2 ship\nA B tug\nB C tug\nC A ferry\n",
    ],
)
def test_headings_that_differ_by_a_1_and_a_2_name_the_ends(content, read):
    assert list(read(content, directed=True).edges) == [("A", "B"), ("B", "C"), ("C", "A")]


@pytest.mark.parametrize("header", ["s,t,weight", "h,t,type", "u,v,t"])
def test_a_t_is_the_target_unless_two_other_columns_are_the_ends(header, read):
    assert list(read(f"{header}\n1,2,5\n2,3,6\n").edges) == [(1, 2), (2, 3)]


def test_starts_and_ends_of_contacts_do_not_displace_the_people(read):
    rows = [[a, b, n % 12, n % 12 + 1] for n, (a, b) in enumerate(CONTACTS)]
    assert ties(read(text(rows)).edges) == ties(CONTACTS)


RATINGS = [[n // 4 + 1, n % 5 + 1, (n + 1 + n % 3) % 5 + 1] for n in range(24)]


def test_ratings_with_a_time_last_link_users_to_items(read):
    graph = read(text([*row, 880_000_000 + n * n] for n, row in enumerate(RATINGS)))
    assert ties(graph.edges) == ties(row[:2] for row in RATINGS if row[0] != row[1])


def test_the_format_edges_settles_a_doubt_about_the_first_two_columns(read):
    with pytest.raises(bs.InputError, match="source="):
        read(text(RATINGS))
    graph = read(text(RATINGS), format="edges")
    assert ties(graph.edges) == ties(row[:2] for row in RATINGS if row[0] != row[1])


def test_days_in_the_range_of_the_ids_are_warned_of(read_with_warnings):
    rows = [[n // 2 + 1, n + 1, (n + 3) % 12 + 1] for n in range(10)]
    _, said = read_with_warnings(text(rows))
    assert "source=1 and target=2" in said


@pytest.mark.parametrize(
    "content",
    [
        "name,advisor1,advisor2\nAnn,Xi,Yu\nBo,Xi,Zed\nCy,Yu,Zed\nDi,Ann,Xi\nEd,Yu,Xi\n"
        "Flo,Zed,Xi\nGus,Xi,Yu\nHal,Xi,Yu\n",
        "i,j,age1,age2\n1,2,21,22\n2,3,22,23\n3,1,23,21\n1,4,21,24\n",
        "id,age,net11,net12,net13\n1,14,2,3,4\n2,15,1,,\n3,14,,,\n4,15,1,,\n5,14,,,\n",
    ],
    ids=["advisers", "ages", "net11"],
)
def test_numbered_headings_that_are_not_the_ends_are_asked_about(content, read):
    with pytest.raises(bs.InputError, match="survey"):
        read(content)


def test_a_numbered_pair_after_another_column_is_named(read_with_warnings):
    _, said = read_with_warnings("town,team1,team2\nRye,A,B\nRye,B,C\nEly,C,A\n")
    assert "took 'team1' and 'team2' for the ends" in said


def test_traits_beside_numbered_columns_are_not_contacts(read):
    content = "id,age,talk1,talk2\n1,14,2,3\n2,15,1,3\n3,14,1,\n"
    assert list(read(content, format="adjacency-list")) == [1, 2, 3]


def test_a_first_club_beside_numbered_clubs_is_kept(read):
    content = "id,club,club2,club3\n1,11,12,13\n2,14,12,\n"
    assert 14 in read(content, format="adjacency-list")


@pytest.mark.parametrize("prefix", ["V", "X"])
def test_a_matrix_with_the_default_headings_of_r_is_read(prefix, read):
    content = '"","V1","V2","V3"\n"1",0,1,1\n"2",1,0,0\n"3",1,0,0\n'.replace("V", prefix)
    assert list(read(content).edges) == [(1, 2), (1, 3)]


def test_a_column_of_weights_rules_out_a_two_mode_matrix(read):
    assert len(read("a,b,weight,year\n1,2,0,0\n2,3,0,1\n3,4,1,0\n").edges) == 3
