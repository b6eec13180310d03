"""A researcher's own kernel, put through the paper's construction."""

from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import sympy as sp

from bassym._checks import brief
from bassym.errors import InputError
from bassym.networks.families import power_law
from bassym.networks.network import Network
from bassym.proofs.checker import Unjustified, constant_signs
from bassym.symbolic import explicit, mixing, symbols
from bassym.symbolic.symbols import h, k


@dataclass(frozen=True, eq=False, repr=False)
class KernelCheck:
    """What exact arithmetic says about one kernel at one N. It proves nothing for another N.

    Attributes
    ----------
    network : Network
    matrix : sympy.Matrix
        The exact P(h|k).
    knn : tuple of sympy.Expr
        The exact k_nn(1), …, k_nn(N).
    closure, normalised : bool
    trend : str
        How k_nn goes: "increasing" or "decreasing" (both strictly), "constant" or "mixed".
    first_break : int or None
        For a mixed trend, the first k from which k_nn does not go on as it began.
    status : str
        "checked for N = …".
    """

    network: Network
    matrix: sp.Matrix
    knn: tuple[sp.Expr, ...]
    closure: bool
    normalised: bool
    trend: str
    first_break: int | None
    status: str

    def __repr__(self) -> str:
        trend = f"k_nn is {self.trend}"
        if self.first_break:
            trend = f"k_nn is not monotone (it turns at k = {self.first_break})"
        closure = "closure holds" if self.closure else "closure fails"
        sums = "columns sum to 1" if self.normalised else "columns do not sum to 1"
        return f"<Kernel {self.status} only, in exact arithmetic: {closure}, {sums}, {trend}>"


def _with_package_symbols(name: str, formula: Any, size: int) -> sp.Expr:
    if isinstance(formula, sp.Lambda) and len(formula.variables) == 2:
        formula = formula(h, k)
    if isinstance(formula, int | float):
        formula = explicit.exactly(name, formula)
    if not isinstance(formula, sp.Expr):
        raise InputError(
            f"{name} is {brief(formula)}, but it must be a SymPy expression in h and k, such as "
            "1 / (k - h) with `from bassym.symbolic import h, k`."
        )
    known = {"h": h, "k": k, "N": sp.Integer(size)}
    if unknown := sorted({str(symbol) for symbol in formula.free_symbols} - known.keys()):
        raise InputError(f"{name} may use only h, k and N; give {', '.join(unknown)} a value.")
    decimals = {number: explicit.exactly(name, number) for number in formula.atoms(sp.Float)}
    return formula.xreplace(decimals).subs({s: known[str(s)] for s in formula.free_symbols})


def _sign(number: sp.Expr) -> int:
    try:
        (sign,) = constant_signs(number)
    except (Unjustified, ValueError):
        raise InputError(
            f"The sign of {brief(number)} cannot be decided exactly. Build the kernel from "
            "arithmetic, powers, exp and log."
        ) from None
    return sign


def check_kernel(
    kernel: sp.Expr, gamma: Any = 2, max_degree: int = 15, diagonal: Any = None
) -> KernelCheck:
    """Build a power-law network from a kernel K(h, k) as the paper does, and check it exactly.

    K gives the entries with h < k, and closure gives those with h > k. The diagonal is topped up
    until all columns have the same sum, by which the matrix is then divided.

    Parameters
    ----------
    kernel : sympy.Expr
        Not negative, in symbols named h, k and, if wanted, N.
    gamma : number
        A float is read as a decimal fraction.
    max_degree : int
        N, from 2 to 120.
    diagonal : number or sympy.Expr, optional
        K(k, k) before the top-up. By default the kernel's value there, or 1 if it has none.

    Returns
    -------
    KernelCheck

    Examples
    --------
    >>> from bassym.symbolic import h, k
    >>> check_kernel(2 ** (h - k), gamma=2, max_degree=8)
    <Kernel checked for N = 8 only, in exact arithmetic: closure holds, columns sum to 1,
     k_nn is increasing>
    """
    size = explicit.exact_size(max_degree, smallest=2)
    base = power_law(gamma, size)
    kernel = _with_package_symbols("kernel", kernel, size)
    if diagonal is None:
        diagonal = kernel.subs(h, k)
        diagonal = sp.S.One if diagonal.has(sp.zoo, sp.oo, -sp.oo, sp.nan) else diagonal
    recipe = mixing.Recipe(kernel, _with_package_symbols("diagonal", diagonal, size).subs(h, k))
    exponent = {symbols.gamma: explicit.exactly("gamma", gamma)}
    scaled, total = explicit.topped_up(recipe, size, exponent)
    for row, column in np.ndindex(size, size):
        if row <= column and _sign(scaled[row, column]) < 0:
            raise InputError(f"K({row + 1}, {column + 1}) is negative, but a kernel must not be.")
    if _sign(total) == 0:
        raise InputError("The kernel is 0 everywhere, so its columns cannot be made to sum to 1.")

    ends = [mixing.link_weight.xreplace({k: sp.Integer(n + 1), **exponent}) for n in range(size)]
    closure = all(
        _sign(ends[b] * scaled[a, b] - ends[a] * scaled[b, a]) == 0
        for a, b in combinations(range(size), 2)
    )
    normalised = all(_sign(sp.Add(*scaled[:, n]) - total) == 0 for n in range(size))
    moments = [sp.Add(*(d * entry for d, entry in enumerate(scaled[:, n], 1))) for n in range(size)]
    steps = [_sign(after - before) for before, after in pairwise(moments)]
    first_break = next((n for n, step in enumerate(steps, 1) if step != steps[0]), None)
    trend = "mixed" if first_break else ("constant", "increasing", "decreasing")[steps[0]]
    approximate = np.array(scaled.evalf(30) / total.evalf(30), dtype=float)
    return KernelCheck(
        Network(base.degrees, base.probabilities, approximate),
        scaled / total,
        tuple(moment / total for moment in moments),
        closure,
        normalised,
        trend,
        first_break,
        f"checked for N = {size}",
    )
