"""Short names for the model's formulas, with their sums over the degrees 1 to N written out."""

from typing import Any

import sympy as sp

from bassym.proofs import Total, define, ge, le
from bassym.proofs.claims import Every, between
from bassym.symbolic import mixing, model
from bassym.symbolic.mixing import C
from bassym.symbolic.symbols import N, h, i, j, k, mean_degree

x, y, z, a = sp.symbols("x y z a", real=True)
m = sp.Symbol("m", integer=True)

ALL_H, ALL_K = (h, 1, N), (k, 1, N)
H_IS_A_DEGREE, K_IS_A_DEGREE = between(*ALL_H), between(*ALL_K)
K_HAS_A_NEXT = ge(k, 1), le(k, N - 1)
BELOW, ABOVE = (h, 1, k - 1), (h, k + 1, N)


def powers(count: sp.Expr, exponent: sp.Expr) -> Total:
    """Write 1^exponent + … + count^exponent."""
    return Total(j**exponent, (j, 1, count))


def conditional(body: sp.Expr) -> tuple[Any, Any]:
    """Name P(h|k) and its k_nn(k)."""
    entry = define("P(%s|%s)", r"P(%s \mid %s)", body, h, k)
    return entry, define("k_nn(%s)", r"k_{nn}(%s)", Total(h * entry(h, k), ALL_H), k)


class Shares:
    """P(k) in proportion to `weight`, or else the function `P`, and what follows from it."""

    def __init__(self, weight: sp.Expr = mixing.power_weight, P: Any = None) -> None:
        self.P = P or define("P(%s)", "P(%s)", weight / Total(weight.subs(k, i), (i, 1, N)), k)
        self.mean = define("<k>", r"\langle k \rangle", Total(i * self.P(i), (i, 1, N)))()
        link_share = mixing.link_share.xreplace({model.share: self.P(k), mean_degree: self.mean})
        self.w = define("w(%s)", "w_{%s}", link_share, k)
        self.W = define("W(%s)", "W_{%s}", Total(self.w(j), (j, 1, k)), k)
        score = mixing.rank_score.xreplace({mixing.W: self.W(k), mixing.w: self.w(k)})
        self.v = define("v(%s)", "v_{%s}", score, k)
        values = {mixing.w: self.w(h), mixing.v_h: self.v(h), mixing.v_k: self.v(k)}
        self.tilted, self.tilted_knn = conditional(mixing.tilted.xreplace(values))


class RecipeMatrix:
    """A matrix from one of the paper's recipes, with `values` in place of some of its symbols.

    `below` and `above` are the kernel for h < k and h > k, and `column` is C_k. `dropped` is the
    part of the diagonal that the printed top-up loses. `bounded` assumes that no C_k exceeds C.
    """

    def __init__(self, recipe: mixing.Recipe, values: dict[Any, Any] | None = None) -> None:
        values = {name: sp.S(value) for name, value in (values or {}).items()}
        self.below = recipe.kernel.xreplace(values)
        self.above = recipe.mirrored.xreplace(values)
        self.diagonal = recipe.diagonal
        self.dropped = 0 if recipe.keeps_diagonal else recipe.diagonal
        self.column = define("C_%s", "C_{%s}", recipe.column_sum.xreplace(values), k)
        body = recipe.entry.xreplace({mixing.C_k: self.column(k), **values})
        self.entry, self.knn = conditional(body)
        self.bounded = Every(ge(C, self.column(h)), (ALL_H,))
