"""A second opinion on a proof, from evaluating its claims at points that meet its assumptions.

It can veto a verdict, never grant one. It shares no code with the checker, and only reads SymPy's
trees, because SymPy's own evaluation rewrites terms such as N/N.

    values      exact numbers, and intervals around the others
    series      derivatives, as Taylor series
    point       values for the symbols and for the unknown functions
    syntax      the symbols and the parts of a claim
    walk        the value of an expression, and the truth of a claim, at a point
    roots       where a function of one number crosses zero
    search      points that meet some conditions
    objections  the review of a theorem
"""

from bassym.proofs.evaluator.objections import Objection, Review, review
from bassym.proofs.evaluator.point import Point
from bassym.proofs.evaluator.search import points
from bassym.proofs.evaluator.walk import Truth, truth

__all__ = ["Objection", "Point", "Review", "Truth", "points", "review", "truth"]
