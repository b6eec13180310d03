"""The degree distribution and the families of P(h|k), one entry at a time.

A form is a kind of formula for P(h|k). A family is a named instance of one, and `FAMILIES` lists
them for the whole package.
"""

from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import sympy as sp

from bassym import _checks
from bassym.errors import InputError
from bassym.symbolic.model import share
from bassym.symbolic.symbols import N, alpha, epsilon, gamma, h, j, k, mean_degree

r = sp.Symbol("r", real=True)  # Newman's assortativity coefficient.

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
m = sp.Symbol("m", integer=True)
deficit = sp.Symbol("D", real=True)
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


@dataclass(frozen=True)
class Tilt:
    """The uncorrelated matrix, tilted by the ranks of both degrees. `strength` is ε, −1 to 1."""

    strength: sp.Expr

    @property
    def entry(self) -> sp.Expr:
        """P(h|k), in terms of the link share w of class h and the scores v_h and v_k."""
        return tilted.subs(epsilon, self.strength)


@dataclass(frozen=True)
class Blend:
    """A share `within` of each class's links stays in that class, and the rest go at random."""

    within: sp.Expr

    @property
    def at_random(self) -> sp.Expr:
        """The share of links that go at random."""
        return 1 - self.within

    @property
    def entry(self) -> sp.Expr:
        """P(h|k), in terms of the link share w of class h."""
        return self.at_random * w + self.within * sp.KroneckerDelta(h, k)


@dataclass(frozen=True)
class MaximumEntropy:
    """The links are exp(`log_links`). Its a and λ have no closed form, and are found from r."""


Form: TypeAlias = Recipe | Tilt | Blend | MaximumEntropy

UNCORRELATED = Blend(sp.S.Zero)
VAZQUEZ_WEIGT = Blend(r)  # Vázquez and Weigt (2003).
ASSORTATIVE = Recipe((k - h) ** -alpha, sp.S.One)
ASSORTATIVE_AS_PRINTED = Recipe(ASSORTATIVE.kernel, ASSORTATIVE.diagonal, keeps_diagonal=False)
DISASSORTATIVE = Recipe((k - h) ** alpha, sp.S.Zero)


@dataclass(frozen=True)
class Family:
    """A named way to make P(h|k) from P(k).

    Attributes
    ----------
    title : str
        What the name of a network calls it.
    form : Recipe, Tilt, Blend or MaximumEntropy
    form_at_gamma_one : Recipe, optional
        It takes the place of `form` on a power law with γ = 1.
    trend : int
        1 if k_nn should rise with k, and −1 if it should fall. `power_law` warns where a
        recipe does not follow its trend.
    lowest_r : float, optional
        Given only for a family that is set by Newman's r. A P(k) may need a higher r still.
    """

    title: str
    form: Form
    form_at_gamma_one: Recipe | None = None
    trend: int = 0
    lowest_r: float | None = None

    @property
    def takes_r(self) -> bool:
        """Whether it is chosen by `family=` with an r, and not by `mixing=`."""
        return self.lowest_r is not None

    def form_at(self, exponent: float | sp.Expr) -> Form:
        """Return the form for a power law with this γ."""
        return self.form_at_gamma_one if self.form_at_gamma_one and exponent == 1 else self.form

    def check_r(self, value: float | sp.Expr) -> None:
        """Refuse an r outside the family's range."""
        if self.lowest_r is None or isinstance(self.form, MaximumEntropy):
            return  # Maximum entropy checks r itself, against the range that P(k) allows.
        if self.lowest_r <= value <= 1:
            return
        advice = f" For a negative r, use the {DEFAULT_FAMILY} family." if value < 0 else ""
        raise InputError(
            f"r is {float(value):g}, but the {self.title} family allows only r from "
            f"{self.lowest_r:g} to 1.{advice}"
        )


FAMILIES = {
    "uncorrelated": Family("uncorrelated", UNCORRELATED),
    "assortative": Family("assortative", ASSORTATIVE, trend=1),
    "disassortative": Family(
        "disassortative", Tilt(sp.S.NegativeOne), form_at_gamma_one=DISASSORTATIVE, trend=-1
    ),
    "maximum-entropy": Family("maximum entropy", MaximumEntropy(), lowest_r=-1),
    "vazquez-weigt": Family("Vázquez–Weigt", VAZQUEZ_WEIGT, lowest_r=0),
}
MIXINGS = tuple(name for name, family in FAMILIES.items() if not family.takes_r)
R_FAMILIES = tuple(name for name, family in FAMILIES.items() if family.takes_r)
DEFAULT_FAMILY = "maximum-entropy"


def mixing_named(name: str) -> Family:
    """Return the family that a `mixing=` argument names."""
    if isinstance(name, str) and name in R_FAMILIES:
        raise InputError(
            f"mixing is {name!r}, but that family is set by Newman's r. Give it as family, with "
            f"an r, as in network.with_assortativity(0.3, family={name!r})."
        )
    return FAMILIES[_checks.choice("mixing", name, MIXINGS)]


def family_named(name: str) -> Family:
    """Return the family that a `family=` argument names."""
    return FAMILIES[_checks.choice("family", name, R_FAMILIES)]


def recipe_for(mixing: str, exponent: float | sp.Expr) -> Recipe | None:
    """Return the paper's recipe for this mixing, or None where it has none."""
    form = mixing_named(mixing).form_at(exponent)
    return form if isinstance(form, Recipe) else None
