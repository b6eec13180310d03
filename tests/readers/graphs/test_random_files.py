"""Random graphs come back from each format, and a damaged file is read or refused."""

import gzip
import json
import random
from functools import partial

import networkx as nx
import pytest
import scipy.io

import bassym as bs

pytestmark = pytest.mark.filterwarnings("ignore::bassym.BassymWarning")

WORDS = ["007", "7", "NA", "nan", "1e3", "Zoë", "李", "O'Hara", "a&b", "<x>", "graph", "node", "*"]
PHRASES = ["Jean Valjean", "a,b", "c;d", "[1]", "{}", "50%", "e#f"]
QUOTED = ['say "hi"', "#1", "a\\b", "&amp;", "two\nlines"]


def as_json(convert, graph, path):
    path.write_text(json.dumps(convert(graph)))


def as_matrix_market(graph, path):
    with path.open("wb") as stream:
        scipy.io.mmwrite(stream, nx.to_scipy_sparse_array(graph, sorted(graph)))


def as_edge_table(graph, path, **options):
    nx.to_pandas_edgelist(graph).to_csv(path, index=False, **options)


def as_workbook(graph, path):
    with path.open("wb") as stream:
        nx.to_pandas_edgelist(graph).to_excel(stream, index=False, engine="openpyxl")


# Each writer, the labels that it can write (None if it only numbers nodes), and what it loses.
ANY = WORDS + PHRASES + QUOTED
WRITERS = {
    "edge list": (nx.write_edgelist, WORDS, "lone nodes"),
    "weighted edge list": (nx.write_weighted_edgelist, WORDS, "lone nodes"),
    "adjacency list": (nx.write_adjlist, WORDS, "weights"),
    "csv": (as_edge_table, WORDS + PHRASES, "lone nodes"),
    "european csv": (partial(as_edge_table, sep=";", decimal=","), WORDS + PHRASES, "lone nodes"),
    "matrix": (lambda g, path: nx.to_pandas_adjacency(g).to_csv(path), WORDS + PHRASES, ""),
    "graphml": (nx.write_graphml, ANY, ""),
    "gexf": (nx.write_gexf, ANY, ""),
    "gml": (nx.write_gml, ANY, ""),
    "pajek": (nx.write_pajek, WORDS + PHRASES, ""),
    "node-link json": (partial(as_json, nx.node_link_data), ANY, ""),
    "adjacency json": (partial(as_json, nx.adjacency_data), ANY, ""),
    "cytoscape json": (partial(as_json, nx.cytoscape_data), ANY, ""),
    "matrix market": (as_matrix_market, None, ""),
}
SEEDS = range(8)


def random_graph(dice, words, weighted, directed):
    size = dice.randint(6, 12)
    graph = nx.gnm_random_graph(size, dice.randint(size, 2 * size), dice.randrange(2**32), directed)
    if words is None:
        labels = range(1, size + 1)
    else:
        labels = dice.sample(words if dice.random() < 0.5 else range(-5, 200), size)
    graph = nx.relabel_nodes(graph, dict(enumerate(labels)))
    for *_, data in graph.edges(data=True) if weighted else ():
        data["weight"] = dice.choice([dice.randint(1, 9), dice.random(), 10 ** dice.uniform(-9, 9)])
    return graph


def weights_of(graph):
    ends = tuple if graph.is_directed() else frozenset
    return {ends((a, b)): weight for a, b, weight in graph.edges(data="weight", default=1)}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("form", WRITERS)
def test_a_random_graph_comes_back(form, weighted, directed, tmp_path):
    write, words, loses = WRITERS[form]
    for seed in SEEDS:
        graph = random_graph(random.Random(f"{form} {seed}"), words, weighted, directed)
        write(graph, tmp_path / "file")
        options = {"format": "adjacency-list"} if form == "adjacency list" else {}
        if "edge list" in form:
            options["header"] = False  # A first edge between strangers could be a header.
        if loses == "lone nodes":
            options["nodes"] = nx.isolates(graph)
        again = bs.read_graph(tmp_path / "file", weights=weighted, directed=directed, **options)
        right = dict.fromkeys(weights_of(graph), 1) if loses == "weights" else weights_of(graph)
        assert type(again) is type(graph), seed
        assert list(again) == sorted(graph), seed
        assert weights_of(again) == pytest.approx(right, rel=1e-12, abs=0), seed


TYPED = {
    "dl matrix": "DL N=3 NM=2\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\na\nb\nc\n"
    "LEVEL LABELS:\nx\ny\nDATA:\n0 1 0\n1 0 2\n0 1 0\n0 1 1\n0 0 0\n1 0 0\n",
    "dl list": "dl nr=2, nc=3 format=edgelist2\nlabels embedded:\ndata:\na x 2\nb y\nb z 1\n",
    "pajek project": '*Network n\n*Vertices 3 1\n1 "a"\n2 "b"\n3 "c"\n*Matrix :1 "x"\n1 2\n'
    "*Arcslist\n1 2 3\n*Edges\n2: 1 2 4\n*Partition p\n*Vertices 3\n1\n1\n2\n",
    "sif": "a\tpp\tb\tc\nb\tpd\tc\nd\nc\tpp\te\n",
    "gdf": "nodedef>name VARCHAR,label\na,'x,y'\nb,\"z\"\nedgedef>node1,node2,weight\na,b,2\n",
    "dense matrix market": "%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n2\n0\n3\n0\n",
    "konect": "% asym positive\n% 3 3 3\n1 2 1 1000000001\n2 3 2 1000000002\n3 1 1 1000000003\n",
}
SCRAPS = [b"", b"\n", b" ", b",", b'"', b"0", b"-1", b"1e999", b"nan", b"9" * 30, b"\xff", b"\x00"]
SCRAPS += [b"[", b"]", b"{}", b"<", b"*", b"#", b":", b"null", "²".encode(), b"&#0;", b"\t"]
FUZZ_ROUNDS = 120


def sample(form, dice, path):
    if form in TYPED:
        return TYPED[form].encode()
    write, words, _ = WRITERS.get(form, (as_workbook, WORDS, ""))
    if form == "gzip":
        return gzip.compress(sample("csv", dice, path), mtime=0)
    write(random_graph(dice, words, weighted=True, directed=True), path)
    return path.read_bytes()


def damaged(data, dice):
    for _ in range(dice.randint(1, 3)):
        start = dice.randint(0, len(data))
        end = start + dice.choice([0, 1, 1, 3, 20])
        lines = data.split(b"\n")
        data = dice.choice(
            [
                data[:start],
                data[:start] + dice.choice(SCRAPS) + data[end:],
                data[:start] + dice.choice(SCRAPS) + data[end:],
                data[:start] + dice.randbytes(1) + data[start + 1 :],
                data[:end] + data[start:],
                b"\n".join(line for line in lines if dice.random() > 0.2),
                b"\n".join(dice.sample(lines, len(lines))),
            ]
        )
    return data


@pytest.mark.parametrize("form", [*WRITERS, *TYPED, "excel", "gzip"])
def test_a_damaged_file_is_read_or_refused(form, read, tmp_path):
    dice = random.Random(form)
    whole, refused = sample(form, dice, tmp_path / "whole"), 0
    given = {"format": "adjacency-list"} if form == "adjacency list" else {}
    assert read(whole, **given).number_of_edges() > 0
    for _ in range(FUZZ_ROUNDS):
        options = given | {name: dice.random() < 0.5 for name in ("weights", "directed")}
        try:
            graph = read(damaged(whole, dice), **options)
        except bs.InputError:
            refused += 1
        else:
            assert len(graph) > 0
            assert nx.number_of_selfloops(graph) == 0
            assert all(0 < weight < float("inf") for weight in weights_of(graph).values())
    assert refused > 0
