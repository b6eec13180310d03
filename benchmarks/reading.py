"""Time and peak memory of reading a large GraphML file, and the time of long repetitive files.

igraph is timed too, if it is installed.
"""

import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import bassym as bs
from bassym.errors import silenced
from benchmarks.measuring import in_new_process, print_table

NODES, EDGES = 200_000, 1_345_000  # About 119 MB.
READERS = {
    "bassym": "bs.read_graph({path!r})",
    "bassym, with weights and direction": "bs.read_graph({path!r}, weights=True, directed=True)",
    "networkx": "import networkx; networkx.read_graphml({path!r})",
    "igraph": "import igraph; igraph.Graph.Read_GraphML({path!r})",
}
# What comes before, what is repeated, and what comes after.
REPETITIVE = {
    "blank lines in Pajek": ("*Vertices 2\n", "\n", "*Edges\n1 2\n"),
    "a line of `{`": ("1 2 {}\n2 3", " {", "\n"),
    "quotation marks in a GML string": ('graph [ node [ id 1 label "', '"x', '" ] ]'),
    "apostrophes in GDF": ("nodedef>name\na", ",'b", "\nedgedef>node1,node2\n"),
    "comments before XML": ("", "<!---->", "<graphml/>"),
}
REPEATS = (100_000, 400_000)


def write_graphml(path: Path) -> None:
    random = np.random.default_rng(0)
    ends, weights = random.integers(NODES, size=(EDGES, 2)), random.random(EDGES)
    with path.open("w") as file:
        file.write(
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
            '<key id="d0" for="node" attr.name="name" attr.type="string"/>\n'
            '<key id="d1" for="edge" attr.name="weight" attr.type="double"/>\n'
            '<graph edgedefault="directed">\n'
        )
        for n in range(NODES):
            file.write(f'<node id="n{n}">\n  <data key="d0">Person {n}</data>\n</node>\n')
        for (source, target), weight in zip(ends.tolist(), weights.tolist(), strict=True):
            file.write(
                f'<edge source="n{source}" target="n{target}">\n'
                f'  <data key="d1">{weight:.4f}</data>\n</edge>\n'
            )
        file.write("</graph>\n</graphml>\n")


def graphml_rows(path: Path) -> Iterator[tuple[str, str, str]]:
    for name, code in READERS.items():
        if name != "igraph" or find_spec("igraph"):
            yield name, *in_new_process(code.format(path=str(path)))


def seconds_to_read_or_refuse(path: Path, parts: tuple[str, str, str], repeats: int) -> str:
    before, unit, after = parts
    path.write_text(before + unit * repeats + after)
    read_graph = bs.read_graph  # Loaded on first use, which is not to be timed.
    start = time.perf_counter()
    with suppress(bs.InputError), silenced(bs.BassymWarning):
        read_graph(path)
    return f"{time.perf_counter() - start:.2f}"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph")
        write_graphml(path)
        size = f"{path.stat().st_size / 1e6:.0f} MB of GraphML, {NODES:,} nodes, {EDGES:,} edges"
        print_table([size, "seconds", "peak MB"], graphml_rows(path))
        print_table(
            ["file", *(f"seconds for {repeats:,}" for repeats in REPEATS)],
            (
                [name, *(seconds_to_read_or_refuse(path, parts, repeats) for repeats in REPEATS)]
                for name, parts in REPETITIVE.items()
            ),
        )


if __name__ == "__main__":
    main()
