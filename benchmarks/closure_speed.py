"""The time and memory of the pair approximation and the master equations."""

from itertools import cycle

import numpy as np

import bassym as bs
from bassym.symbolic import beta, contacts, p
from benchmarks.alternatives import eon_pairwise_shares
from benchmarks.measuring import in_new_process, print_table, side_by_side
from benchmarks.speed import Row, row

TIMES = np.linspace(0, 40, 201)
CYCLE = bs.Model(
    {("new", "user"): p + beta * contacts("user"), ("user", "former"): 0.2, ("former", "new"): 0.1},
    defaults={"p": 0.03, "q": 0.4},
)
RETURNING = """
from bassym.symbolic import beta, contacts
model = bs.Model({("new", "user"): beta * contacts("user"), ("user", "new"): 0.2}, {"q": 0.4})
model.solve(bs.power_law(2, 100, "assortative"), 40, {"user": 0.05}, closure="ame")
"""
LARGE = "bs.models.churn.solve(bs.power_law(2, %d, 'assortative'), until=40, closure=%r)"


def pair_row(size: int) -> Row:
    """Time a cycle, which suits EoN. With churn, hubs run out of new people, and it diverges."""
    graph = bs.power_law(2, size).sample_graph(20_000)
    alone = {("new", "user"): 0.03, ("user", "former"): 0.2, ("former", "new"): 0.1}
    together = {("user", "new", "user"): 0.4 * len(graph) / (2 * graph.number_of_edges())}
    model = CYCLE

    def ours() -> np.ndarray:
        paths = model.solve(bs.Network.from_graph(graph), until=TIMES[-1], closure="pair")
        return np.array([paths.share(state, TIMES) for state in model.states])

    def theirs() -> np.ndarray:
        return eon_pairwise_shares(graph, model.states, alone, together, TIMES)

    np.testing.assert_allclose(ours(), theirs(), rtol=0, atol=1e-5)
    mine, eon = side_by_side(ours, theirs, rounds=15)
    return row(f"pair approximation, 20,000 nodes, N = {size} (EoN)", eon, mine)


def slider_seconds(model: bs.Model, closure: str) -> str:
    panel = bs.explore(model, network=bs.power_law(2, 15, "assortative"), closure=closure)
    values = cycle(np.linspace(0.3, 0.5, 21))

    def move() -> None:
        panel.controls["q"].value = next(values)

    return f"{side_by_side(move, rounds=21)[0]:.2f}"


if __name__ == "__main__":
    print_table(("work (baseline)", "baseline", "bassym", "ratio"), map(pair_row, (15, 50)))
    models = {"churn": bs.models.churn, "rivals": bs.models.rivals, "a cycle of three": CYCLE}
    print_table(
        ("seconds for a move of a slider", "mean field", "pair", "master equations"),
        (
            (name, *(slider_seconds(model, closure) for closure in ("mean-field", "pair", "ame")))
            for name, model in models.items()
        ),
    )
    large = {
        "master equations, users return to new, N = 100": RETURNING,
        "master equations, churn, N = 50": LARGE % (50, "ame"),
        "pair approximation, churn, N = 100": LARGE % (100, "pair"),
        "pair approximation, churn, N = 400": LARGE % (400, "pair"),
    }
    print_table(("work", "seconds", "MB"), ((n, *in_new_process(c)) for n, c in large.items()))
