"""The model written out: for reading, and in exact arithmetic for a small N."""

from typing import Any, assert_never

import sympy as sp

from bassym import _checks
from bassym.errors import InputError
from bassym.symbolic import classic, model, symbols
from bassym.symbolic import mixing as families
from bassym.symbolic.quantities import conditional, quantity
from bassym.symbolic.states import latex_text
from bassym.symbolic.symbols import N, beta, h, k, mean_degree, p, t

MAX_EXACT_CLASSES = 120


class Equations(dict[str, sp.Basic]):
    """Equations by name, typeset in a notebook."""

    def add(self, name: str, left: sp.Expr, right: sp.Expr) -> None:
        """Add an equation. A name that is taken gets a prime."""
        while name in self:
            name += "'"
        self[name] = sp.Eq(left, right, evaluate=False)

    def explain(self, name: str, symbol: sp.Expr, meaning: sp.Expr) -> None:
        """Add the meaning of a symbol, if some equation has it."""
        if any(each.has(symbol) for each in self.values()):
            self.add(name, symbol, meaning)

    def __repr__(self) -> str:
        return "\n".join(f"{name}: {eq.lhs} = {eq.rhs}" for name, eq in self.items())

    def _repr_latex_(self) -> str:
        rows = (
            rf"&{latex_text(name)} & {sp.latex(eq.lhs)} &= {sp.latex(eq.rhs)}"
            for name, eq in self.items()
        )
        return r"$$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$$"


def equations() -> Equations:
    """Return the model's equations, built from the expressions that the solver runs.

    Returns
    -------
    dict of str to sympy.Eq

    Examples
    --------
    >>> equations()["classic Bass"]
    Eq(Derivative(F(t), t), (1 - F(t))*(p + q*F(t)))
    """
    F = sp.Function("F")(t)
    G_k, G_h = (quantity("G")(degree, t) for degree in (k, h))
    u_k, u_h = (quantity("u")(degree, t) for degree in (k, h))
    theta_k, theta_h = (quantity("theta")(degree, t) for degree in (k, h))
    p_k, p_h = map(quantity("p"), (k, h))

    def over_contacts(message: sp.Expr) -> sp.Sum:
        return sp.Sum(conditional(h, k) * message, (h, 1, N))

    def for_class(expression: sp.Expr, message: sp.Expr) -> sp.Expr:
        return expression.xreplace({model.exposure: over_contacts(message), model.G: G_k, p: p_k})

    from_hazard = model.adopted_at_hazard.subs(model.u, u_h)

    def with_theta(expression: sp.Expr, theta: sp.Expr) -> sp.Expr:
        return expression.subs(model.state, 1 - theta)

    def as_powers(unreached: sp.Expr) -> sp.Expr:
        return sp.powsimp(sp.exp(sp.logcombine(unreached.exp, force=True)).expand(power_exp=True))

    message = with_theta(model.EDGE.message, theta_h).xreplace({k: h, p: p_h})
    reached = 1 - over_contacts(as_powers(1 - message))
    edge_drift = -with_theta(model.EDGE.drift, theta_k).xreplace({model.exposure: reached})
    unadopted = for_class(as_powers(1 - with_theta(model.EDGE.adopted, theta_k)), message)
    return Equations(
        {
            "classic Bass": sp.Eq(F.diff(t), classic.growth.subs(classic.F, F)),
            "network": sp.Eq(G_k.diff(t), for_class(model.adoption_rate, G_h)),
            "hazard form": sp.Eq(u_k.diff(t), for_class(model.hazard_rate, from_hazard)),
            "rate per link": sp.Eq(beta, model.link_rate),
            "edge closure": sp.Eq(theta_k.diff(t), edge_drift),
            "edge adoption": sp.Eq(1 - G_k, unadopted),
        }
    )


def exactly(name: str, value: Any) -> sp.Expr:
    """Read a number as the fraction it was typed as, and leave a SymPy expression exact."""
    if isinstance(value, sp.Expr) and not value.is_Float:
        return value
    if hasattr(value, "denominator") and not isinstance(value, bool):
        return sp.Rational(value.numerator, value.denominator)
    return sp.Rational(repr(_checks.number(name, value)))


def exact_size(max_degree: Any, smallest: int = 1) -> int:
    """Return a number of classes that is small enough for exact arithmetic."""
    return _checks.whole("max_degree", max_degree, smallest, MAX_EXACT_CLASSES)


def probabilities(max_degree: int, gamma: Any = symbols.gamma) -> sp.Matrix:
    """Return the exact power law P(1), …, P(N).

    Examples
    --------
    >>> probabilities(4, gamma=1).T
    Matrix([[12/25, 6/25, 4/25, 3/25]])
    """
    weight = families.power_weight.subs(symbols.gamma, exactly("gamma", gamma))
    weights = sp.Matrix([weight.subs(k, n + 1) for n in range(exact_size(max_degree))])
    return weights / sum(weights)


def topped_up(
    recipe: families.Recipe, size: int, values: dict[Any, Any]
) -> tuple[sp.Matrix, sp.Expr]:
    """Return C P(h|k) and C, with `values` in place of the recipe's symbols."""

    def at(expression: sp.Expr, row: int, column: int, more: dict[Any, Any]) -> sp.Expr:
        return expression.xreplace({h: sp.Integer(row + 1), k: sp.Integer(column + 1), **more})

    def raw_entry(row: int, column: int) -> sp.Expr:
        if row == column:
            return at(recipe.diagonal, row, column, values)
        return at(recipe.kernel if row < column else mirrored, row, column, values)

    mirrored = recipe.mirrored
    result = sp.Matrix(size, size, raw_entry)
    sums = [sp.Add(*result[:, column]) for column in range(size)]
    if any(total.is_number and not total.is_real for total in sums):
        raise InputError("The kernel must have a finite, real value at every 1 ≤ h < k ≤ N.")
    if all(total.is_number for total in sums):
        largest = max(sums, key=lambda total: total.evalf(50))
    else:
        largest = sp.Max(*sums, evaluate=False)
    for n, total in enumerate(sums):
        column = {**values, families.C: largest, families.C_k: total}
        result[n, n] = at(recipe.topped_up, n, n, column)
    return result, largest


def recipe_matrix(recipe: families.Recipe, size: int, values: dict[Any, Any]) -> sp.Matrix:
    """Carry out the paper's construction."""
    result, largest = topped_up(recipe, size, values)
    return result / largest if size > 1 else sp.eye(1)


def _mean(shares: sp.Matrix) -> sp.Expr:
    return sp.Add(*(degree * share for degree, share in enumerate(shares, 1)))


def _link_shares(size: int, exponent: sp.Expr) -> list[sp.Expr]:
    shares = probabilities(size, exponent)
    link_share = families.link_share.subs(mean_degree, _mean(shares))
    return [link_share.xreplace({k: n, model.share: share}) for n, share in enumerate(shares, 1)]


def _tilt_matrix(tilt: families.Tilt, w: list[sp.Expr]) -> sp.Matrix:
    v = [
        families.rank_score.xreplace({families.W: sp.Add(*w[: n + 1]), families.w: w[n]})
        for n in range(len(w))
    ]
    entry = tilt.entry

    def at(row: int, column: int) -> sp.Expr:
        return entry.xreplace({families.w: w[row], families.v_h: v[row], families.v_k: v[column]})

    return sp.Matrix(len(w), len(w), at)


def _blend_matrix(blend: families.Blend, w: list[sp.Expr], r: sp.Expr) -> sp.Matrix:
    entry = blend.entry

    def at(row: int, column: int) -> sp.Expr:
        degrees = {h: sp.Integer(row + 1), k: sp.Integer(column + 1)}
        return entry.xreplace({families.w: w[row], families.r: r, **degrees})

    return sp.Matrix(len(w), len(w), at)


def _chosen_family(mixing: str, family: str | None, r: Any) -> families.Family:
    if family is None and r is None:
        return families.mixing_named(mixing)
    if mixing != "uncorrelated":
        raise InputError(
            f"mixing is {_checks.brief(mixing)}, but family and r replace the correlations that "
            "mixing sets. Give one or the other."
        )
    return families.family_named(families.DEFAULT_FAMILY if family is None else family)


def matrix(
    max_degree: int,
    gamma: Any = symbols.gamma,
    mixing: str = "uncorrelated",
    alpha: Any = 1,
    *,
    family: str | None = None,
    r: Any = None,
) -> sp.Matrix:
    """Return the exact P(h|k) of `bassym.power_law`, with h down the rows.

    Parameters
    ----------
    max_degree : int
        N, at most 120.
    gamma, alpha : number or sympy.Expr
        Either may be a symbol, and γ is one by default. A float is read as a decimal fraction.
    mixing : {"uncorrelated", "assortative", "disassortative"}
        A symbolic γ counts as different from 1, so "disassortative" is then the tilt.
    family : {"vazquez-weigt"}, optional
        A family of `Network.with_assortativity`, in place of `mixing`. The maximum-entropy
        family has no closed form.
    r : number or sympy.Expr, optional
        Newman's r for that family; by default the symbol r.

    Examples
    --------
    >>> matrix(3, gamma=1, mixing="disassortative").tolist()
    [[0, 1/3, 2/3], [1/3, 1/3, 1/3], [2/3, 1/3, 0]]
    >>> matrix(2, gamma=1, family="vazquez-weigt").tolist()
    [[r/2 + 1/2, 1/2 - r/2], [1/2 - r/2, r/2 + 1/2]]
    """
    size = exact_size(max_degree)
    exponent = exactly("gamma", gamma)
    values = {symbols.gamma: exponent, symbols.alpha: exactly("alpha", alpha)}
    if values[symbols.alpha].is_positive is False:
        raise InputError(f"alpha is {alpha}, but it must be above 0.")
    chosen = _chosen_family(mixing, family, r)
    correlation = families.r if r is None else exactly("r", r)
    if correlation.is_comparable:
        chosen.check_r(correlation)

    match form := chosen.form_at(exponent):
        case families.Recipe():
            return recipe_matrix(form, size, values)
        case families.Tilt():
            return _tilt_matrix(form, _link_shares(size, exponent))
        case families.Blend():
            return _blend_matrix(form, _link_shares(size, exponent), correlation)
        case families.MaximumEntropy():
            raise InputError(
                f"The {chosen.title} matrix has no closed form. Give family='vazquez-weigt', or "
                "get its numbers from power_law(...).with_assortativity(r).conditional."
            )
        case _:
            assert_never(form)


def system(
    max_degree: int,
    gamma: Any = symbols.gamma,
    mixing: str = "uncorrelated",
    alpha: Any = 1,
    *,
    family: str | None = None,
    r: Any = None,
) -> list[sp.Eq]:
    """Write out the N equations for G_1(t), …, G_N(t), with p_k and q as symbols.

    The parameters are those of `matrix`.

    Examples
    --------
    >>> system(2, gamma=1)[0]
    Eq(Derivative(G_1(t), t), (1 - G_1(t))*(p_1 + 3*q*(G_1(t)/2 + G_2(t)/2)/4))
    """
    entries = matrix(max_degree, gamma, mixing, alpha, family=family, r=r)
    unknowns = sp.Matrix([sp.Function(f"G_{n + 1}")(t) for n in range(entries.rows)])
    link_rate = model.link_rate.subs(mean_degree, _mean(probabilities(max_degree, gamma)))
    rate = model.adoption_rate.subs(beta, link_rate)
    return [
        sp.Eq(
            G.diff(t),
            rate.xreplace(
                {model.G: G, k: n, p: sp.Symbol(f"p_{n}", real=True), model.exposure: exposure}
            ),
            evaluate=False,
        )
        for n, (G, exposure) in enumerate(zip(unknowns, entries.T * unknowns, strict=True), 1)
    ]
