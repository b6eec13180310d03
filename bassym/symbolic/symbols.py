"""The symbols that all formulas share.

They are only real or whole. Any further condition, such as p > 0, is stated by the theorem that
needs it.
"""

import sympy as sp

t, p, q, beta = sp.symbols("t p q beta", real=True)
gamma, alpha, epsilon = sp.symbols("gamma alpha epsilon", real=True)
rho = sp.Symbol("rho", real=True)  # The head start: the share that has adopted at the launch.
h, i, j, k, N = sp.symbols("h i j k N", integer=True)

mean_degree = sp.Symbol(r"\langle{k}\rangle", real=True)
mean_square_degree = sp.Symbol(r"\langle{k^2}\rangle", real=True)
