"""Price and advertising as a change of clock (Bass, Krishnan and Jain 1994).

A curve F(t) becomes F(X(t)), with X(t) = t + Σ_i b_i ln(x_i(t)/x_i(1)). The sum over the marketing
variables appears as the symbol `total_shift`, so the formulas suit any number of them.
"""

import sympy as sp

from bassym.symbolic.symbols import t

effect, value, first_value, total_shift = sp.symbols("b x x_1 S", real=True)

shift = effect * sp.log(value / first_value)
reading = t + total_shift
