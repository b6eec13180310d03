"""The classic Bass model, in the closed forms that stay accurate in floating point."""

import sympy as sp

from bassym.symbolic.symbols import p, q, rho, t

F = sp.Symbol("F", real=True)

growth = (1 - F) * (p + q * F)

_decay = sp.exp(-(p + q) * t)
adopted = p / (p + q * _decay) * (1 - _decay)
rate = p * (p + q) ** 2 * _decay / (p + q * _decay) ** 2
time_to = (sp.log(1 + q * F / p) - sp.log(1 - F)) / (p + q)

peak_time = sp.log(q / p) / (p + q)
peak_height = (p + q) ** 2 / (4 * q)

half_height_ratio = 3 + 2 * sp.sqrt(2)
half_rise = peak_time - sp.log(half_height_ratio) / (p + q)
half_fall = peak_time + sp.log(half_height_ratio) / (p + q)

# The takeoff is when the rate rises fastest. It is after the launch if q/p is above this ratio.
takeoff_ratio = 2 + sp.sqrt(3)
takeoff = peak_time - sp.log(takeoff_ratio) / (p + q)

# After a head start, the rest follow a Bass curve of their own. To them, the first adopters are
# more advertising, and their own word of mouth reaches everyone from a smaller group.
rates_for_the_rest = {p: p + q * rho, q: q * (1 - rho)}


def for_the_rest(formula: sp.Expr) -> sp.Expr:
    """Rewrite a formula for those who had not adopted at the launch."""
    return formula.xreplace({**rates_for_the_rest, F: (F - rho) / (1 - rho)})


adopted_after_head_start = rho + (1 - rho) * for_the_rest(adopted)
rate_after_head_start = (1 - rho) * for_the_rest(rate)
peak_height_after_head_start = (1 - rho) * for_the_rest(peak_height)

_rise, _fall, _height = sp.symbols("t_1 t_2 f_T", real=True)
peak_shape = sp.Lambda((_height, _rise, _fall), (_fall - _rise, _height / (_fall - _rise)))
width, steepness = peak_shape(peak_height, half_rise, half_fall)
