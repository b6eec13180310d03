"""The largest error in the users' share under each closure, against the mean of 20 exact runs."""

import sys
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import networkx as nx
import numpy as np
import sympy as sp

import bassym as bs
from bassym.symbolic import beta, contacts, k, p
from benchmarks.measuring import SHARED_DATA, print_table

TIMES = np.linspace(0, 20, 201)
NODES = 50_000
# A cascade's size differs by up to 0.02 from one graph of 50,000 nodes to the next.
NODES_FOR_A_CASCADE = 400_000
RUNS = 20
CLOSURES = ("mean-field", "pair", "ame")
LARGEST_AME_ERROR = 0.01  # For the reference cases on sampled graphs.

RATES = {"p": 0.03, "q": 0.4}
SEEDS = {"user": 0.05}


class Case(NamedTuple):
    """A model, the state whose share is compared, and the shares at the launch."""

    name: str
    model: bs.Model
    state: str = "user"
    start: dict[str, float] | None = None
    nodes: int = NODES


users = contacts("user")
adopting = p + beta * users

# Pastor-Satorras and Vespignani (2001), Physical Review Letters 86, 3200.
sis = bs.Model({("new", "user"): beta * users, ("user", "new"): 0.2}, {"q": 0.4})

# Watts (2002), PNAS 99, 5766: people adopt once 30% of their contacts have.
watts = bs.Model({("new", "user"): sp.Piecewise((1, 10 * users >= 3 * k), (0, True))})

# Maki and Thompson (1973), with advertising: users stop when they meet people who already know.
rumour = bs.Model(
    {("new", "user"): adopting, ("user", "former"): beta * (users + contacts("former"))}, RATES
)

# Negative word of mouth, after Goldenberg, Libai, Moldovan and Muller (2007), International
# Journal of Research in Marketing 24, 186. A fifth of the buyers are disappointed, and each of
# those cancels one fan.
buying = p + beta * sp.Max(contacts("fan") - contacts("critic"), 0)
critics = bs.Model({("new", "fan"): 0.8 * buying, ("new", "critic"): 0.2 * buying}, RATES)

# The majority-vote model of de Oliveira (1992), Journal of Statistical Physics 66, 273, with the
# noise 0.1.
lean = 0.8 * sp.sign(2 * users - k)
majority = bs.Model({("new", "user"): (1 + lean) / 2, ("user", "new"): (1 - lean) / 2})

# The q-voter model of Castellano, Muñoz and Pastor-Satorras (2009), Physical Review E 80, 041129:
# a person gives way if two contacts, drawn with repetition, both disagree.
q_voter = bs.Model({("new", "user"): (users / k) ** 2, ("user", "new"): (contacts("new") / k) ** 2})

# SIRS, in which immunity wanes: Hethcote (1976), Mathematical Biosciences 28, 335.
sirs = bs.Model(
    {("new", "user"): beta * users, ("user", "former"): 0.2, ("former", "new"): 0.1}, {"q": 0.8}
)

# Awareness comes before adoption, after Kalish (1985), Management Science 31, 1569. With people
# who quit, this is SEIR with advertising.
awareness = bs.Model(
    {("new", "aware"): adopting, ("aware", "user"): 0.5, ("user", "former"): 0.1}, RATES
)

SIS = Case("SIS", sis, start=SEEDS)
THRESHOLD = Case("threshold", bs.models.threshold, "adopter")
REFERENCE_CASES = [
    Case("churn", bs.models.churn),
    Case("rivals", bs.models.rivals, "ours"),
    THRESHOLD,
    SIS,
    Case("Watts", watts, start=SEEDS, nodes=NODES_FOR_A_CASCADE),
    Case("rumour", rumour),
]
FURTHER_CASES = [
    Case("negative word of mouth", critics, "fan"),
    Case("majority vote", majority, start={"user": 0.3}),
    Case("q-voter", q_voter, start={"user": 0.4}),
    Case("SIRS", sirs, start=SEEDS),
    Case("awareness stage", awareness),
]


@cache
def sampled_graphs(nodes: int) -> dict[str, nx.Graph]:
    return {
        f"γ = {gamma}, {mixing}": bs.power_law(gamma, 15, mixing).sample_graph(nodes)
        for gamma, mixing in [(2, "uncorrelated"), (2, "assortative"), (3, "uncorrelated")]
    }


def errors(case: Case, graph: nx.Graph) -> dict[str, float]:
    runs = case.model.simulate(graph, TIMES[-1], case.start, runs=RUNS)
    simulated = runs.share(case.state, TIMES)
    return {
        closure: abs(runs.paths(closure=closure).share(case.state, TIMES) - simulated).max()
        for closure in CLOSURES
    }


def comparisons() -> Iterator[tuple[Case, str, nx.Graph, float]]:
    """Yield each case, a graph with its name, and the error allowed to the master equations."""
    for cases, allowed in [(REFERENCE_CASES, LARGEST_AME_ERROR), (FURTHER_CASES, np.inf)]:
        for case in cases:
            for name, graph in sampled_graphs(case.nodes).items():
                yield case, name, graph, allowed
    if SHARED_DATA.exists():
        graph = bs.read_graph(SHARED_DATA / "graphs" / "CA-GrQc.txt")
        for case in (SIS, THRESHOLD):
            yield case, "CA-GrQc", graph, np.inf  # Its short loops defeat every closure.


def main() -> None:
    failures = []

    def row(case: Case, name: str, graph: nx.Graph, allowed: float) -> tuple[str, ...]:
        found = errors(case, graph)
        if not found["ame"] <= allowed:
            failures.append(f"{case.name}, {name}: {found['ame']:.4f} is more than {allowed}.")
        return case.name, name, *(f"{error:.3f}" for error in found.values())

    header = ("model", "graph", "mean field", "pair approximation", "master equations")
    print_table(header, (row(*each) for each in comparisons()))
    if failures:
        sys.exit("\n".join(["The master equations are too far from simulation.", *failures]))


if __name__ == "__main__":
    main()
