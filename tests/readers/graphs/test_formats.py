"""Each format's quirks. An expected graph is written as its edges, and then its lone nodes."""

import json

import pytest

import bassym as bs
from bassym.readers.graphs import xml_formats

pytestmark = pytest.mark.filterwarnings("ignore::bassym.BassymWarning")


def spelled(graph):
    """'a-b:2 c' is an edge of weight 2 and a lone node; 'a>b' runs one way."""
    joint = ">" if graph.is_directed() else "-"
    edges = [
        f"{a}{joint}{b}" + ("" if weight is None else f":{weight:g}")
        for a, b, weight in graph.edges(data="weight")
    ]
    return " ".join(edges + [str(node) for node, degree in graph.degree if not degree])


def graphml(body, keys="", graph="", root=""):
    return f"<graphml {root}>{keys}<graph {graph}>{body}</graph></graphml>"


def gexf(edges, graph="", nodes='<node id="a"/><node id="b"/><node id="c"/>', root="", head=""):
    parts = f"{head}<nodes>{nodes}</nodes><edges>{edges}</edges>"
    return f"<gexf {root}><graph {graph}>{parts}</graph></gexf>"


def market(kind, body):
    return f"%%MatrixMarket matrix {kind}\n{body}"


ABC = '<node id="a"/><node id="b"/><node id="c"/>'
AB = '<edge source="a" target="b"/>'
GROUP = '<node id="a"/><node id="g"><graph><node id="b"/><node id="c"/>{}</graph></node>'
PEOPLE = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'

# The file, and its graph with weights and direction kept.
FILES = {
    "graphml in a strange namespace": (
        graphml(ABC + AB, root='xmlns="http://example.org/g"', graph='edgedefault="undirected"'),
        "a>b:1 b>a:1 c",
    ),
    "graphml with prefixes": (
        '<g:graphml xmlns:g="x"><g:graph><g:node id="a"/><g:node id="b"/>'
        '<g:edge source="b" target="a"/></g:graph></g:graphml>',
        "b>a:1",
    ),
    "graphml with bad values, an unknown key and a default": (
        graphml(
            '<node id="a"><data key="n">old</data><data key="?"/></node><node id="b"/>'
            f'<node id="c"/>{AB}<edge source="b" target="c"><data key="w">4</data></edge>',
            '<key id="n" for="node" attr.name="age" attr.type="int"/>'
            '<key id="w" for="edge" attr.name="WEIGHT"><default>2.5</default></key>',
        ),
        "a>b:2.5 b>c:4",
    ),
    "graphml with a group": (
        graphml(GROUP.format('<edge source="b" target="c"/>') + AB),
        "a>b:1 b>c:1",
    ),
    "graphml with an edge to a group": (
        graphml(GROUP.format("") + '<edge source="a" target="g"/>'),
        "a>g:1 b c",
    ),
    "graphml with both kinds of edge": (
        graphml(
            ABC + AB + '<edge source="c" target="b" directed="true"/>',
            graph='edgedefault="undirected"',
        ),
        "a>b:1 b>a:1 c>b:1",
    ),
    "gexf 1.0 with an undeclared prefix": (
        gexf(
            '<edge source="a" target="b" cardinal="3"><viz:color r="x"/></edge>',
            root='xmlns="http://www.gephi.org/gexf"',
        ),
        "a>b:3 c",
    ),
    "gexf with both kinds of edge": (
        gexf(
            AB + '<edge source="b" target="c" type="mutual" weight="2"/>',
            'defaultedgetype="directed"',
        ),
        "a>b:1 b>c:2 c>b:2",
    ),
    "gexf with a weight that changes": (
        gexf(
            '<edge source="a" target="b" start="soon"><attvalues><attvalue for="7" value="1"/>'
            '<attvalue for="7" value="4"/><attvalue for="8" value="x"/></attvalues></edge>',
            'mode="dynamic" timeformat="?"',
            head='<attributes class="edge"><attribute id="7" title="Weight"/></attributes>',
        ),
        "a>b:2.5 c",
    ),
    "gexf with groups": (
        gexf(AB, nodes='<node id="g"><nodes><node id="a"/></nodes></node><node id="b" pid="g"/>'),
        "a>b:1",
    ),
    "gml with bare words and stray quotation marks": (
        'Creator Some Tool\ngraph [\nnode [ id x label "a" kind old ]\nnode [\nid y\nlabel "b"\n'
        'note "a "so-called" friend"\n]\nedge [ source y target x value 3 ]\ndirected 1\n]',
        "b>a:3",
    ),
    "gml with entities": (
        'graph [ node [ id 1 label "&lt;&#233;&#xe9;" ] node [ id 2 label "?a&notes;" ] ]',
        "<éé ?a&notes;",
    ),
    "pajek with a partition first and a vector last": (
        f"*Partition p\n*Vertices 3\n1\n1\n2\n*Network n\n{PEOPLE}*Arcs\n2 1 2\n"
        "*Vector v\n*Vertices 3\n.5\n.5\n.5\n",
        "b>a:2 c",
    ),
    "pajek with relation prefixes and drawing options": (
        f'{PEOPLE}*Arcs\n1: 1 2 5\n2:2 3 c Blue\n*Edges :3 "kin"\n1 3 [1-4]\n',
        "a>b:5 a>c:1 b>c:1 c>a:1",
    ),
    "pajek with a two-mode matrix": (
        PEOPLE.replace("3", "3 1", 1) + "*Matrix\n0 2\n",
        "a>c:2 c>a:2 b",
    ),
    "pajek with two modes in a square matrix": (
        PEOPLE.replace("3", "3 1", 1) + "*Matrix\n0 0 2\n0 0 0\n2 0 0\n",
        "a>c:2 c>a:2 b",
    ),
    "pajek with a section of remarks": (
        f"{PEOPLE}*Notes\nby me\n*Arcslist\n1 2 3\n",
        "a>b:1 a>c:1",
    ),
    "dl as a full matrix": ("dl n=3\nlabels:\na,b,c\ndata:\n0 2 0\n0 0 0\n1 0 0", "a>b:2 c>a:1"),
    "dl as half a matrix": (
        "DL N=3 FORMAT=LOWERHALF DIAGONAL ABSENT\nDATA:\n4\n0 0",
        "1>2:4 2>1:4 3",
    ),
    "dl with two modes": (
        "dl nr=1, nc=2\nrow labels:\na\ncol labels:\nx y\ndata:\n0 1",
        "a>y:1 y>a:1 x",
    ),
    "dl as an edge list": (
        "dl n=3 format=edgelist1\nlabels embedded:\ndata:\na b 2\nB c\n",
        "a>b:2 b>c:1",
    ),
    "dl as a node list": ("dl n=4 format=nodelist1\ndata:\n1 2 3\n", "1>2:1 1>3:1 4"),
    "sif": ("a pp b c\nb pd c\nd\n", "a>b:1 a>c:1 b>c:1 d"),
    "sif with tabs": ("a a\tbinds\tb\nb\tbinds\tc\n\tbinds\td\n", "a a>b:1 b>c:1 d"),
    "gdf": (
        "nodedef>name VARCHAR,color VARCHAR\na,'1,2,3'\nb,O'Hara\nc,\n"
        "edgedef>node1,node2,color,weight DOUBLE,directed BOOLEAN\n"
        "a,b,'0,0,0',2,true\nb,c,,,false\n",
        "a>b:2 b>c:1 c>b:1",
    ),
    "json with positions, as D3 has it": (
        '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, '
        '"value": 3}]}',
        "b>a:3",
    ),
    "json copied from Markdown": ('```json\n{"edges": [["a", "b", 2]]}\n```\n', "a>b:2"),
    "json from Cytoscape": (
        json.dumps(
            {
                "elements": {
                    "nodes": [{"data": {"id": n, "parent": "g"}} for n in "ab"],
                    "edges": [{"data": {"source": "a", "target": "b", "weight": 2}}],
                }
            }
        ),
        "a>b:2",
    ),
    "matrix market with values that are not integers": (
        market("coordinate integer general", "3 3 2\n1 2 0.5\n2 3 1e-3\n"),
        "1>2:0.5 2>3:0.001",
    ),
    "matrix market with its size in a comment": (
        market("coordinate pattern symmetric", "% 3 3 1\n2 1\n"),
        "1>2:1 2>1:1 3",
    ),
    "dense matrix market": (market("array real general", "2 2\n0\n7\n0\n0\n"), "2>1:7"),
    "repeated rows and a weight of 0": ("from,to,weight\na,b,1\na,b,2\nb,c,0\n", "a>b:3 c"),
    "ties as R writes them": ("ego,alter,tie\na,b,TRUE\nb,c,FALSE\n", "a>b:1 c"),
    "gephi's table of edges": (
        "Source,Target,Type,Weight\na,b,Directed,2\nb,c,Undirected,3\n",
        "a>b:2 b>c:3 c>b:3",
    ),
    "thousands with commas": ('from,to,weight\na,b,"1,200"\nb,c,7\n', "a>b:1200 b>c:7"),
    "thousands with points": ("from;to;weight\na;b;1.200\nb;c;0,5\n", "a>b:1200 b>c:0.5"),
    "thousands with spaces": ("from;to;weight\na;b;1 200,5\n", "a>b:1200.5"),
    "three decimals": ("from;to;weight\na;b;1,125\nb;c;7\n", "a>b:1.125 b>c:7"),
    "dicts, and a node called graph": ("graph a {'value': 2}\na b {}\n", "a>b:1 graph>a:2"),
    "a first row with no remark": ("1,2\n2,3,kin\n3,4,kin\n", "1>2:1 2>3:1 3>4:1"),
    "a line with the size": ("3 2\n1 2 5\n2 3 6\n", "1>2:5 2>3:6"),
    "a first row of names over numbers": ("a b\na 7\nb 8\n", "a>7:1 a>b:1 b>8:1"),
    "a last row like a header": ("n3,n1\nn1,n2\n", "n1>n2:1 n3>n1:1"),
    "a third column of nodes": ("n1,n5,n2\nn2,n6,n2\n", "n1>n5:1 n2>n6:1"),
    "remarks of several words": ("a b kin\nb c old friend\nc a\n", "a>b:1 b>c:1 c>a:1"),
}


@pytest.mark.parametrize("name", FILES)
def test_labels_edges_weights_and_direction(name, read):
    content, right = FILES[name]
    kept = read(content, weights=True, directed=True)
    assert spelled(kept) == right
    plain = read(content)
    assert list(plain) == list(kept)
    assert not any(data for *_, data in plain.edges(data=True))
    assert all(plain.has_edge(*edge) for edge in kept.edges)


@pytest.mark.parametrize(
    "content",
    [
        "*Network one\n*Vertices 2\n*Edges\n1 2\n*Network two\n*Vertices 3\n*Edges\n2 3\n",
        "dl n=3 nm=2\nlevel labels:\none\ntwo\ndata:\n0 1 0 1 0 0 0 0 0\n0 0 0 0 0 1 0 1 0",
        "dl n=3 nm=2 format=el1\nlevel labels:\none\ntwo\ndata:\n1 2\n!\n2 3\n",
        '<graphml><graph id="one"><edge source="1" target="2"/></graph>'
        '<graph id="two"><edge source="2" target="3"/></graph></graphml>',
        'graph [ name "one" edge [ source 1 target 2 ] ]\n'
        'graph [ name "two" edge [ source 2 target 3 ] ]',
        '{"graphs": [{"id": "one", "edges": [[1, 2]]}, {"id": "two", "edges": [[2, 3]]}]}',
    ],
)
def test_several_networks(content, read, read_with_warnings):
    graph, said = read_with_warnings(content)
    assert list(graph.edges) == [(1, 2)]
    assert "'one', 'two'" in said
    assert "network=" in said
    for network in ("two", 1):
        graph, said = read_with_warnings(content, network=network)
        assert list(graph.edges) == [(2, 3)]
        assert "network=" not in said
    with pytest.raises(bs.InputError, match="'one', 'two'"):
        read(content, network="three")


@pytest.mark.parametrize(
    ("content", "right", "note"),
    [
        ("pupil,pick1,pick2\n1,2,3\n2,,\n", "1-2 1-3", ""),
        ("Class 4\n\nname,friends\na,b,c\nb\n", "a-b a-c", "titles"),
        (",0,1\na,b,c\nb,c,\n", "a-b a-c b-c", ""),
        ("id,x1,x2\n1,2.0,NA\n2,3.0,NA\n", "1-2 2-3", "2 cells such as NA"),
        ("NA ZA\nZA NA BW\n", "BW-ZA NA-ZA", "two directions"),
        ("1.0 2.0\n2.0 3.0\n", "1.0-2.0 2.0-3.0", ""),
        ("a: b c\nb:\n", "a-b a-c", ""),
        ("a b {'weight': 2}\n", "a-b", ""),
        ("pupil,sex,best,pick2\na,f,b,c\nb,m,c,\n", "a-b a-c b-c", "column 'sex'"),
        ("z\na b\nb c\n", "a-b b-c z", ""),
        ("a b c\nd e\n", "a-b a-c d-e", "header=True"),
    ],
)
def test_adjacency_lists(content, right, note, read_with_warnings):
    graph, said = read_with_warnings(content, format="adjacency-list")
    assert spelled(graph) == right
    assert note in said if note else not said


@pytest.mark.parametrize("header", ["", "who,whom,weight\n"])
def test_first_rows_with_no_weight_are_edges_and_not_titles(header, read):
    assert spelled(read(f"{header}1,2\n2,3\n3,4,7\n4,5,7\n5,6,7\n")) == "1-2 2-3 3-4 4-5 5-6"


def test_the_end_of_an_edge_list_is_not_a_matrix(read):
    assert spelled(read("7,8\n1,2\n1,4,2\n2,4\n")) == "1-2 1-4 2-4 7-8"


def test_a_header_that_could_be_people_goes_when_asked(read):
    assert spelled(read("a b c\nd e\n", format="adjacency-list", header=True)) == "d-e"


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("from,to,weight\n1,2,5\n2,3,1\n", "2 edges in column 'weight' (weights=True keeps them)"),
        ("ego,alter,tie\n1,2,0\n1,3,1\n2,3,0\n", "2 rows with weight 0 for edges (weights=True"),
        (gexf('<edge source="a" target="b" weight="0"/>'), "1 row with weight 0"),
        (graphml(GROUP.format("")), "left out 1 group"),
        (graphml('<node id="a"/>' + AB), "only edges name, such as 'b'"),
        ("a\tbinds\tb\nb\tbinds\tc\n\tbinds\td\n", "no first node, such as row 3"),
        ("".join(f"t{n} binds g{n}\n" for n in range(6)), "format='sif'"),
    ],
)
def test_the_warning_says_what_was_assumed(content, note, read_with_warnings):
    assert note in read_with_warnings(content)[1]


def test_the_two_directions_of_an_edge_add_up_when_direction_goes(read):
    assert spelled(read("from,to,weight\na,b,1\nb,a,2\n", weights=True)) == "a-b:3"
    assert spelled(read(",a,b\na,0,2\nb,2,0\n", weights=True)) == "a-b:2"


@pytest.mark.parametrize(
    "content",
    [
        "from,to,calls,hours\na,b,1,7\n",
        "a b {'weight': 1, 'hours': 7}\n",
        graphml('<edge source="a" target="b"><data key="hours">7</data></edge>'),
        '{"edges": [{"source": "a", "target": "b", "hours": 7}]}',
    ],
)
def test_weights_by_name(content, read):
    assert spelled(read(content, weights="hours")) == "a-b:7"
    with pytest.raises(bs.InputError, match="weights is 'days'"):
        read(content, weights="days")


@pytest.mark.parametrize("kind", ["integer", "real", "pattern"])
def test_a_matrix_market_value_of_the_wrong_type_keeps_its_edge(kind, read):
    odd = "0" if kind == "pattern" else "many"
    content = market(f"coordinate {kind} general", f"3 3 2\n1 2 0.25\n2 3 {odd}\n")
    assert spelled(read(content)) == "1-2 2-3"


def test_the_ending_sif_counts_unless_the_rows_are_pairs(read):
    assert spelled(read("a 0.5 b\n", name="g.sif")) == "a-b"
    assert spelled(read("a\nb\n", name="g.sif")) == "a b"
    assert spelled(read("a b\nb c\n", name="g.sif")) == "a-b b-c"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("from,to,weight\na,b,1\nb,c,-2\n", {}, "Row 3: .* -2"),
        (f"{PEOPLE}*Arcs\n1 2 -1\n", {}, "Row 6: .* -1"),
        (f"{PEOPLE}*Arcs\n1 2 1.2.3\n", {}, "Row 6: .* not a number"),
        (gexf('<edge source="a" target="b" weight="-1"/>'), {}, "from 'a' to 'b' .* -1"),
        ("from,to,weight\na,b,1\nb,c,\n", {}, "Row 3: .* missing"),
        ("from\tto\tweight\na\tb\t1,200\n", {}, "thousands or decimals"),
        ("from;to;weight\na;b;1.200\nb;c;7\n", {}, "thousands or decimals"),
        ("from,to,calls,hours\na,b,1,7\n", {}, "'calls', 'hours'"),
        (f"{PEOPLE}*Arcs\n1 2 3\n", {"weights": "hours"}, "weights=True"),
        (",a,b\na,0,2\nb,2,0\n", {"weights": "hours"}, "weights=True"),
    ],
)
def test_bad_weights_matter_only_if_they_are_kept(content, options, message, read):
    with pytest.raises(bs.InputError, match=message):
        read(content, **{"weights": True} | options)
    assert read(content).has_edge("a", "b")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("digraph G {\na -> b\nb -> c\n}\n", "DOT"),
        ("c a graph\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("1 Ann\n2 Bo\n#\n1 2\n", "TGF"),
        ("<html><body>a b</body></html>", "HTML"),
        ('{"a": ["b"]}', "not a node-link"),
        ("[[0, 1, 0], [1, 0, 1], [0, 1, 0]]", "matrix"),
        ('{"source": 1, "target": 2}\n{"source": 2, "target": 3}\n', "JSON Lines"),
        ("year,sales\n2001,4\n2002,9\n", "not look like an edge list"),
        ("id,name\n1,Ann\n2,Bo\n", "not look like an edge list"),
        ("the cat sat on the mat\nthe dog did not\ncat and dog\n", "not look like an edge list"),
        ("Ann\nBo\n", "one column"),
        (graphml("<hyperedge/>"), "hyperedges"),
        (f"{PEOPLE}*Hyperedges\n1 2 3\n", "hyperedges"),
        ("dl n=3 nm=2 format=el1\ndata:\n1 2\n\n2 3\n", "NM=2"),
    ],
)
def test_other_files_are_refused_for_what_they_are(content, message, read):
    with pytest.raises(bs.InputError, match=message) as caught:
        read(content)
    assert "cut short" not in str(caught.value)
    assert "damaged" not in str(caught.value)


@pytest.mark.parametrize("before", ["", "<?xml version='1.0'?><!-- x -->", "\x01"])
def test_entities_are_refused_whatever_comes_first(before, read):
    content = f"{before}<!DOCTYPE g [<!ENTITY e 'a'>]>" + graphml('<node id="&e;"/>')
    with pytest.raises(bs.InputError, match="entities"):
        read(content, format="graphml")


def test_a_lack_of_memory_is_reported_as_that(read, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr(xml_formats, "iterparse", exhausted)
    with pytest.raises(bs.InputError, match="not enough memory"):
        read(graphml(ABC))


def test_xml_is_streamed():
    count = 20_000
    content = graphml("".join(f'<node id="{n}"/>' for n in range(count))).encode()
    held = [len(above[1]) for _, _, above in xml_formats._events(content) if len(above) > 1]
    assert max(held) < count / 10


@pytest.mark.slow
def test_long_runs_of_one_thing(read):
    assert spelled(read(PEOPLE + "\n" * 100_000 + "*Edges\n1 2\n")) == "a-b c"
    assert spelled(read("1 2 {}\n2 3" + " {" * 100_000)) == "1-2 2-3"
