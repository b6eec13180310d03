import bz2
import gzip
import io
import lzma
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io

import bassym as bs
from bassym.readers import graphs
from bassym.readers.graphs import edge_lists
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore::bassym.BassymWarning")

REFERENCE = {
    "graphs/CA-GrQc.txt": (5242, 14484, 0.659325),
    "graphs/facebook_combined.txt": (4039, 88234, 0.063577),
    "graphs/email-Eu-core.txt": (1005, 16064, -0.025743),
    "graphs/out.arenas-email": (1133, 5451, 0.078201),
    "graphs/karate.mtx": (34, 78, -0.475613),
    "graphs/netscience.gml": (1589, 2742, 0.461622),
    "graphs/LesMiserables.gexf": (77, 254, -0.165225),
    "graphs/quakers-network.graphml": (96, 162, -0.100980),
    "adoption/medInnovations_edges.csv": (125, 240, -0.111043),
    "adoption/brfarmers_edges.csv": (692, 1717, -0.226916),
}


def frame(graph):
    return nx.to_pandas_edgelist(graph).assign(Weight=0.5)[["Weight", "target", "source"]]


def numbered(graph):
    return nx.convert_node_labels_to_integers(graph)


WRITERS = {
    "edges.txt.gz": lambda g, path: nx.write_edgelist(numbered(g), path),
    "edges.csv": lambda g, path: frame(g).to_csv(path),
    "euro.csv": lambda g, path: frame(g).to_csv(path, sep=";", decimal=",", index=False),
    "utf16.tsv": lambda g, path: frame(g).to_csv(path, sep="\t", encoding="utf-16", index=False),
    "edges.xlsx": lambda g, path: frame(g).to_excel(path, startrow=2, startcol=1, index=False),
    "floats.txt": lambda g, path: np.savetxt(path, numbered(g).edges),
    "matrix.csv": lambda g, path: nx.to_pandas_adjacency(g, dtype=int).to_csv(path),
    "matrix.txt": lambda g, path: np.savetxt(path, nx.to_numpy_array(g), fmt="%d"),
    "graph.mtx": lambda g, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(g)),
    "graph.gml.gz": nx.write_gml,
    "graph.graphml": nx.write_graphml,
    "graph.gexf": nx.write_gexf,
    "graph.net": nx.write_pajek,
}


def summary(graph):
    r = bs.Network.from_graph(graph).assortativity
    return len(graph), graph.number_of_edges(), round(r, 6)


@pytest.mark.parametrize("name", REFERENCE)
@pytest.mark.slow
def test_public_graphs_in_their_own_form_and_in_the_others(name, tmp_path):
    people = shared(name.replace("edges", "adoptions")) if "adoption" in name else None
    graph = bs.read_graph(shared(name), nodes=people)
    assert type(graph) is nx.Graph
    assert summary(graph) == REFERENCE[name]
    for form, write in WRITERS.items() if graph.size() < 20_000 else ():
        if len(graph) > 1000 and form.startswith("matrix"):
            continue
        write(graph, tmp_path / form)
        everyone = range(len(graph)) if form in ("edges.txt.gz", "floats.txt") else graph
        keeps_isolated = form.startswith(("matrix", "graph"))
        again = bs.read_graph(tmp_path / form, nodes=None if keeps_isolated else everyone)
        assert summary(again) == REFERENCE[name], form


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("edges.txt", data)
    return buffer.getvalue()


PATH = "1 2\n2 3\n3 4\n"


@pytest.mark.parametrize(
    "content",
    [
        PATH,
        "1\t2\r2  3\r 3 4",
        "\ufeff1,2\r\n\r\n2,3\r\n,\r\n3,4\r\n",
        PATH.encode("utf-16-be"),
        PATH.encode("utf-32"),
        *(pack(PATH.encode()) for pack in (gzip.compress, bz2.compress, lzma.compress, zipped)),
        "My network, 2024\n\nWeight;TO;From\n0,5;2;1\n1;3;2\n1;4;3\nTotal;;3\n",
        "A small network\n1 2\n2 3\n3 4\n",
        "Who wrote to whom from work\n1 2\n2 3\n3 4\n",
        "who|whom\n1|2\n2|3\n3|4\n",
        "sep=;\nnode_1;node_2\n1;2\n2;3\n3;4\n",
        "# weight source target\n7 1 2\n7 2 3\n#more below\n7 3 4 # last\n",
        "#FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t4\n",
        "1 2 {'weight': 3, 'kind': 'a, b'}\n2 3 {}\n3 4 {}\n",
        "from,to\n1.0E+00,2\n2.0E+00,3\n3.0E+00,4\n",
        "1 2 0,5\n2 3 1,5\n3 4 2,5\n",
        "1 2\t9\n2 3\t9\n3 4\t9\n",
        ",0,1\n0,1,2\n1,2,3\n2,3,4\n",
        '"a" "b"\n"1" 1 2\n"2" 2 3\n"3" 3 4\n"4" 1 2\n',
        'source,target,note\n1,2.0,"x, y"\n2,3.0,"two\nlines"\nsource,target,note\n3,4.0,\n',
        ",1,2,3,4\n2,1,,1,\n1,,1,,\n3,,1,,1\n4,,,1,\n",
        "%MatrixMarket matrix coordinate pattern symmetric\n\n4 4 3\n2 1\n3 2\n4 3",
        "*Vertices 4\n*Arcs\n1 2 1\n*Edges\n2 3\n*Edgeslist\n3 4\n",
        '*Vertices 4\n1 "x"\n2 "x"\n3 "y"\n4 "z"\n*Matrix\n0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n',
        "graph [ node [id 1] node [id 2] node [id 3] node [id 4] edge [source 1 target 2]"
        " edge [source 1 target 2] edge [source 2 target 3] edge [source 3 target 4] ]",
    ],
)
def test_one_graph_as_people_save_it(content, read):
    assert list(read(content).edges) == [(1, 2), (2, 3), (3, 4)]


@pytest.mark.parametrize(
    "labels",
    [
        ["007", "7", "07"],
        ["1", "1.0", "1e3"],
        ["NA", "null", "nan"],
        ["Jean Valjean", "O'Hara", "Zoë"],
        ["#one", "#two", "%three"],
        ["n1", "n2", "n3"],
        ["from", "to", "end"],
    ],
)
@pytest.mark.parametrize("header", ["", "Source,Target\n"])
def test_labels_stay_as_they_are(labels, header, read):
    a, b, c = labels
    graph = read(f"{header}{a},{b}\n{b},{c}\n")
    assert dict(graph.degree) == {a: 1, b: 2, c: 1}


def test_a_legacy_code_page_is_not_guessed_silently(read):
    content = "from,to\nZoë,Åsa\n".encode("cp1252")
    with pytest.warns(bs.BassymWarning, match="'Zoë'.*encoding="):
        assert set(read(content)) == {"Zoë", "Åsa"}
    assert set(read("from,to\nŁucja,Bo\n".encode("cp1250"), encoding="cp1250")) == {"Łucja", "Bo"}


@pytest.mark.parametrize(
    ("content", "argument", "options", "edges"),
    [
        ("Ann,Bo\nCy,Di\nDi,Ed\n", "header=", {"header": False}, 3),
        ("Caller,Callee\nCy,Di\nDi,Ed\n", "header=", {"header": True}, 2),
        ("u,v\na,b\nb,c\nTotal,2\n", "header=", {"header": True}, 2),
        ("x,y,z\n1,2,3\n4,5,6\n", "source=", {"source": "Z", "target": 0}, 2),
        ("0.5,1,2\n0.7,2,3\n", "source=", {"source": 1, "target": 2}, 2),
        ("0 2 5\n1 0 7\n3 4 0\n", "format=", {"format": "matrix"}, 3),
        ("1 2 3 4 5\n2 3 4 5\n3 4 5\n4 5\n5\n", "format=", {"format": "adjacency-list"}, 10),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(
    content, argument, options, edges, read
):
    with pytest.raises(bs.InputError, match=argument):
        read(content)
    assert read(content, **options).number_of_edges() == edges


def test_one_warning_counts_what_was_simplified(read):
    with pytest.warns(bs.BassymWarning) as caught:
        graph = read("from,to,weight\n1,2,5\n2,1,5\n1,2,5\n3,3,1\n")
    assert dict(graph.degree) == {1: 1, 2: 1, 3: 0}
    assert len(caught) == 1
    for part in ("1 self-loop", "1 repeated edge", "two directions of 1 edge", "'weight'"):
        assert part in str(caught[0].message)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to\nAnn,Bo\nANN.,Cy\n", "'Ann' and 'ANN.'"),
        ("".join(f"{n},{n + 1}\n" for n in range(20)) + "7,n/a\n", "'n/a' in 1 cell"),
        ("# Nodes: 9 Edges: 8\n1 2\n", "cut short"),
    ],
)
def test_likely_slips_are_pointed_out(content, message, read):
    with pytest.warns(bs.BassymWarning, match=message):
        read(content)


def test_the_two_sides_of_a_konect_bipartite_graph_stay_apart(read):
    assert dict(read("% bip unweighted\n1 1\n1 2\n").degree) == {"L1": 2, "R1": 1, "R2": 1}


@pytest.mark.parametrize(
    "listing", ["Time;Node\n3;1\n;9\n", "People\n9\n1\n", "9\n", "id name\n9 x\n1 y"]
)
def test_a_node_list_adds_people(listing, read, tmp_path):
    (tmp_path / "nodes").write_text(listing)
    assert dict(read("1 2\n", nodes=tmp_path / "nodes").degree) == {1: 1, 2: 1, 9: 0}


def test_sheets(tmp_path):
    path, edges = tmp_path / "book.xlsx", pd.DataFrame({"from": [1, 2], "to": [2, 3]})
    with pd.ExcelWriter(path) as book:
        edges.to_excel(book, sheet_name="2023")
        edges[:1].to_excel(book, sheet_name="2024")
    with pytest.raises(bs.InputError, match="sheet="):
        bs.read_graph(path)
    assert len(bs.read_graph(path, sheet="2024")) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("# nothing\n", "no data"),
        ("source,target\n", "no nodes"),
        (np.random.default_rng(0).bytes(500), "binary"),
        ("1,2\n#DIV/0!,3\n3,4\n", "Row 2 .* spreadsheet error"),
        ("from,to\nZoë,Bo\n".encode() + b"\xe9,Bo\n", "Row 3 is not UTF-8"),
        ("1 2\n2 3\n3", "Row 3 .* cut short"),
        ("from,to\n1,2\n,3\n", "Row 3"),
        ('a,b\n"b,c\n' + "c,d\n" * 50, "quotation mark"),
        (gzip.compress(PATH.encode() * 99)[:-12], "cut short"),
        (zipped(PATH)[:-9], "cut short"),
        ("%%MatrixMarket matrix coordinate pattern general\n4 4 3\n2 1\n", "cut short"),
        ("%%MatrixMarket matrix coordinate pattern general\n9999999999 9999999999 0\n", "limit"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 1\n", "square"),
        ("0 1 0 0 1 0\n1 0 0 0 0 1\n0 0 0 1 0 0\n", "square"),
        ("graph [ node [ id 1 ] edge [ source", "cut short"),
        ("<graphml><graph><node id='1'/><edge sour", "cut short"),
        ("<!DOCTYPE g [<!ENTITY a 'b'>]><graphml/>", "entities"),
        ("*Vertices 3\n1 a\n2 b\n", "cut short"),
        ("*Vertices 2\n*Edges\n1 3\n", "no vertex 3"),
        ("*Vertices 9999999999\n*Edges\n", "limit"),
        ('{"nodes": [], "links": []}', "no nodes"),
    ],
)
def test_bad_files(content, message, read):
    with pytest.raises(bs.InputError, match=f"file: .*{message}"):
        read(content)


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "none.csv", tmp_path):
        with pytest.raises(bs.InputError, match="cannot be read"):
            bs.read_graph(path)


@pytest.mark.slow
def test_a_file_past_the_limit_compressed_or_not(tmp_path):
    plain, packed = tmp_path / "plain", tmp_path / "packed.gz"
    with plain.open("wb") as stream:
        stream.truncate(graphs.MAX_BYTES + 1)
    packed.write_bytes(gzip.compress(b"1 2\n" * 250_000) * 2000)
    for path in (plain, packed):
        with pytest.raises(bs.InputError, match="200 MB"):
            bs.read_graph(path)
    plain.write_bytes(b"1 2\n" * 5_100_000)
    with pytest.raises(bs.InputError, match="5,000,000 rows"):
        bs.read_graph(plain)


def test_labels_keep_their_numbers_from_one_part_of_a_long_list_to_the_next(monkeypatch):
    monkeypatch.setattr(edge_lists, "_LABELS_AT_ONCE", 2)
    links = edge_lists.between(["b", "a", "b"], ["c", "d", "a"], more=["e", "c", "f"])
    assert links.nodes == ["b", "a", "c", "d", "e", "f"]
    assert links.pairs.tolist() == [[0, 2], [1, 3], [0, 1]]
