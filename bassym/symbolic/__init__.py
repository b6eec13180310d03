"""The formulas, each written once, and the step that turns them into numeric code."""

from bassym.symbolic.codegen import numeric
from bassym.symbolic.explicit import equations, matrix, probabilities, system
from bassym.symbolic.mixing import r
from bassym.symbolic.states import contacts, everyone
from bassym.symbolic.symbols import (
    N,
    alpha,
    beta,
    epsilon,
    gamma,
    h,
    k,
    mean_degree,
    mean_square_degree,
    p,
    q,
    t,
)

__all__ = [
    "N",
    "alpha",
    "beta",
    "contacts",
    "epsilon",
    "equations",
    "everyone",
    "gamma",
    "h",
    "k",
    "matrix",
    "mean_degree",
    "mean_square_degree",
    "numeric",
    "p",
    "probabilities",
    "q",
    "r",
    "system",
    "t",
]
