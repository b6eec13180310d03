"""The classic Bass model, in the closed forms that stay accurate in floating point."""

import sympy as sp

from bassym.symbolic.symbols import p, q, t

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

_rise, _fall, _height = sp.symbols("t_1 t_2 f_T", real=True)
peak_shape = sp.Lambda((_height, _rise, _fall), (_fall - _rise, _height / (_fall - _rise)))
width, steepness = peak_shape(peak_height, half_rise, half_fall)
