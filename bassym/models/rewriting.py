"""Undo what SymPy does unasked to a rate as it is typed."""

import sympy as sp
from sympy.logic.boolalg import ITE

_EXTREME_EXPONENT = 200  # exp(200) leaves a product room to stay within the range of a float.


def as_written(rate: sp.Expr) -> sp.Expr:
    """Return the same rate, in a form that numeric code can evaluate."""
    rate = rate.replace(_has_an_extreme_factor, _back_in_the_exponent)
    # A Piecewise inside a condition becomes an if-then-else.
    return rate.replace(lambda part: isinstance(part, ITE | sp.Xor), lambda part: part.to_nnf())


def _has_an_extreme_factor(part: sp.Basic) -> bool:
    """SymPy turns exp(−20 (t − 36.5)) into 1.08e317 exp(−20 t), and that overflows."""
    if not (part.is_Mul and part.args[0].is_Float):
        return False
    has_exp = any(isinstance(factor, sp.exp) for factor in part.args)
    return has_exp and bool(abs(sp.log(abs(part.args[0]))) > _EXTREME_EXPONENT)


def _back_in_the_exponent(product: sp.Mul) -> sp.Expr:
    number, *factors = product.args
    exponents = [factor.exp for factor in factors if isinstance(factor, sp.exp)]
    others = [factor for factor in factors if not isinstance(factor, sp.exp)]
    shift = sp.Rational(str(sp.log(abs(number))))  # SymPy leaves a fraction where it is.
    return sp.Mul(sp.sign(number), *others, sp.exp(sp.Add(shift, *exponents)))
