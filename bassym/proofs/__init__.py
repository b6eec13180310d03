"""A step checker, the paper's mathematics put through it, and the means to write your own proofs.

Examples
--------
>>> import sympy as sp
>>> x = sp.Symbol("x", real=True)
>>> proof = Draft("bowl", "This parabola stays above the axis")
>>> proof.proves(proof.show(gt(x**2 - 2 * x + 2, 0))).status
'proved'
"""

from bassym.proofs.claims import Every, Total
from bassym.proofs.draft import Draft
from bassym.proofs.theorem import Theorem
from bassym.proofs.writing import define, eq, ge, gt, le, lt

__all__ = ["Draft", "Every", "Theorem", "Total", "define", "eq", "ge", "gt", "le", "lt"]
