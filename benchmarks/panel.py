"""A redraw of the panel, beside `interact` with pyplot drawing the same four plots."""

from pathlib import Path

import nbformat

from benchmarks.measuring import last_output, print_table, side_by_side


def race() -> None:
    """Time both, inside a kernel, from setting the slider to having sent the picture."""
    import ipywidgets
    import matplotlib.pyplot as plt

    import bassym as bs

    def draw(gamma: float) -> None:
        network = bs.power_law(gamma)
        curve = bs.solve(network)
        _, axes = plt.subplots(2, 2, figsize=(10, 500 / 90), dpi=90, layout="constrained")
        bs.plot(bs.classic(), bs.plot(curve, axes[0, 0]))
        bs.plot(curve, axes[0, 1], kind="classes")
        bs.plot(network, axes[1, 0], kind="matrix")
        bs.plot(network, axes[1, 1])
        plt.show()

    sliders = [
        ipywidgets.interact(draw, gamma=(0.0, 4.0)).widget.children[0],
        bs.explore().controls["gamma"],
    ]

    def drag(slider: ipywidgets.Widget) -> None:
        for step in range(20):
            slider.value = 2.05 + 0.05 * step

    theirs, ours = side_by_side(*(lambda s=slider: drag(s) for slider in sliders), rounds=3)
    row = (f"{theirs / 20 * 1e3:.0f} ms", f"{ours / 20 * 1e3:.0f} ms", f"{theirs / ours:.1f}")
    print_table(("interact with pyplot", "the panel", "ratio"), [row])


if __name__ == "__main__":
    root = str(Path(__file__).parents[1])
    code = f"import sys; sys.path.insert(0, {root!r})\nfrom benchmarks.panel import race\nrace()"
    print(last_output(nbformat.v4.new_notebook(), code))
