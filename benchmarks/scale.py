"""Time and peak memory of large problems, each in a new process.

With a commit as its argument, the networks are also solved by that version.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import ROOT, in_new_process, print_table

GRAPH = """
graph = bs.read_graph({path!r})
bs.solve(bs.Network.from_graph(graph), closure="edge").peak()
bs.simulate(graph, runs=10)
"""


def graph_row(edges: int) -> tuple[str, str, str]:
    nodes = edges // 5
    ends = (nodes * np.random.default_rng(0).random((edges, 2)) ** 2).astype(int)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "edges.txt"))
        np.savetxt(path, ends, fmt="%d")
        cost = in_new_process(GRAPH.format(path=path))
    return f"read, solve and simulate 10 times: {edges:,} edges, {nodes:,} nodes", *cost


def network_row(mixing: str, size: int, checkouts: list[Path]) -> tuple[str, ...]:
    code = f"bs.solve(bs.power_law(2.5, {size}, {mixing!r})).peak()"
    costs = (figure for checkout in checkouts for figure in in_new_process(code, checkout))
    return f"{mixing}, N = {size:,}, with its peak", *costs


def unpack(commit: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", commit, "bassym"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


if __name__ == "__main__":
    header = ["work", "seconds", "MB"]
    print_table(header, map(graph_row, (250_000, 500_000, 1_000_000)))
    sizes = [("uncorrelated", 10**5), ("uncorrelated", 10**6)]
    sizes += [("assortative", 20_000), ("assortative", 50_000)]
    with tempfile.TemporaryDirectory() as folder:
        checkouts = [ROOT]
        if commit := next(iter(sys.argv[1:]), None):
            checkouts.append(unpack(commit, Path(folder)))
            header += [f"seconds at {commit}", f"MB at {commit}"]
        print_table(header, (network_row(*size, checkouts) for size in sizes))
