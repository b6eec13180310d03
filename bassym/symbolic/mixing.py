"""The degree distribution and the families of P(h|k), one entry at a time."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from bassym.symbolic.model import share
from bassym.symbolic.symbols import N, alpha, epsilon, gamma, h, j, k, mean_degree

MIXINGS = ("uncorrelated", "assortative", "disassortative")

power_weight = k**-gamma
link_share = k * share / mean_degree

# The Farlie–Gumbel–Morgenstern tilt; W is the running total of the link shares w.
w, W, v_h, v_k = sp.symbols("w W v_h v_k", real=True)
rank_score = 2 * W - w - 1
tilted = w * (1 + epsilon * v_h * v_k)

# The logarithm of the maximum-entropy share of links between degrees x_h and x_k.
a_h, a_k, x_h, x_k, strength = sp.symbols("a_h a_k x_h x_k lambda", real=True)
log_links = a_h + a_k + strength * x_h * x_k

# Barabási–Albert networks, in which each newcomer brings m links (Fotouhi and Rabbat, 2013).
# `deficit` stands for their ratio of binomials, `attachment_deficit`, symmetric in h and k.
m, deficit = sp.Symbol("m", integer=True), sp.Symbol("D", real=True)
attachment_share = 2 * m * (m + 1) / (k * (k + 1) * (k + 2))
attachment_deficit = (
    sp.binomial(2 * m + 2, m + 1)
    * sp.binomial(k + h - 2 * m, h - m)
    / sp.binomial(k + h + 2, h + 1)
)
attachment_conditional = m * (k + 2) / (k * h * (h + 1)) * (1 - deficit)
attachment_links = k * attachment_share * attachment_conditional


@cache
def deficit_step() -> sp.Expr:
    """Return the deficit at h + 1 over the deficit at h, in which the binomials cancel."""
    ratio = attachment_deficit.subs(h, h + 1) / attachment_deficit
    return sp.factor(sp.expand_func(ratio.rewrite(sp.gamma)))


# The paper's construction: C is the largest column sum, C_k the sum of column k.
C, C_k = sp.symbols("C C_k", real=True)
link_weight = sp.powsimp(k * power_weight)
mirror = link_weight.subs(k, h) / link_weight


@dataclass(frozen=True)
class Recipe:
    """The paper's way from a kernel to a matrix.

    The kernel gives the entries with h < k, and closure gives those with h > k. The diagonal is
    then topped up until every column sums to C, and the whole is divided by C.

    Attributes
    ----------
    kernel : sympy.Expr
        K(h, k) for h < k.
    diagonal : sympy.Expr
        K(k, k).
    keeps_diagonal : bool
        Whether the top-up is added to K(k, k). If not, it replaces it, as the paper prints.
    """

    kernel: sp.Expr
    diagonal: sp.Expr
    keeps_diagonal: bool = True

    @property
    def mirrored(self) -> sp.Expr:
        """K(h, k) for h > k."""
        return self.kernel.xreplace({h: k, k: h}) * mirror

    @property
    def topped_up(self) -> sp.Expr:
        """The diagonal entry before division by C."""
        return (self.diagonal if self.keeps_diagonal else 0) + C - C_k

    @property
    def raw(self) -> sp.Expr:
        """K(h, k) for any h and k."""
        return self._by_side(self.diagonal)

    @property
    def column_sum(self) -> sp.Expr:
        """C_k, for the degrees 1 to N."""
        return sp.Sum(self.raw.xreplace({h: j}), (j, 1, N))

    @property
    def entry(self) -> sp.Expr:
        """P(h|k), in terms of C and C_k."""
        return self._by_side(self.topped_up) / C

    def _by_side(self, diagonal: sp.Expr) -> sp.Expr:
        return sp.Piecewise((self.kernel, h < k), (self.mirrored, h > k), (diagonal, True))


ASSORTATIVE = Recipe((k - h) ** -alpha, sp.S.One)
ASSORTATIVE_AS_PRINTED = Recipe(ASSORTATIVE.kernel, ASSORTATIVE.diagonal, keeps_diagonal=False)
DISASSORTATIVE = Recipe((k - h) ** alpha, sp.S.Zero)


def recipe_for(mixing: str, exponent: float | sp.Expr) -> Recipe | None:
    """Return the paper's recipe for this mixing, or None where it has none."""
    if mixing == "assortative":
        return ASSORTATIVE
    return DISASSORTATIVE if mixing == "disassortative" and exponent == 1 else None
