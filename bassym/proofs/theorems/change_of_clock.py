"""Price and advertising change the clock: a curve read at X(t) has p and q multiplied by dX/dt."""

from collections.abc import Iterator

import sympy as sp

from bassym.proofs import Draft, Theorem, Total, define, eq, ge, gt
from bassym.proofs.theorems.dynamics import M, p_of, x_of
from bassym.proofs.theorems.notation import ALL_H
from bassym.symbolic import classic, clock, model
from bassym.symbolic.model import G, exposure, state
from bassym.symbolic.symbols import N, beta, h, i, k, p, q, t

n = sp.Symbol("n", integer=True)
s = sp.Symbol("s", real=True)  # The time that the clock shows.
# Marketing variable i has the effect b(i) and the value v(i, t).
b = sp.Function("b", real=True)
v = sp.Function("v", positive=True)
ALL_VARIABLES = (i, 1, n)

_shift = clock.shift.xreplace(
    {clock.effect: b(i), clock.value: v(i, t), clock.first_value: v(i, 1)}
)
_reading = clock.reading.xreplace({clock.total_shift: Total(_shift, ALL_VARIABLES)})
# The theorems hold for any smooth clock X(t), and so for that of the marketing mix.
X = sp.Function("X", real=True)(t)
pace = X.diff(t)


def _pace() -> Theorem:
    title = "The mix's clock agrees with t at 1, and gains b for each unit of relative change"
    idea = "Differentiate term by term. Variable i has the effect b(i) and the value v(i, t)."
    proof = Draft("clock-pace", title, ge(n, 0), idea=idea)
    reading = define("X(%s)", "X(%s)", _reading, t)
    gain = Total(b(i) * v(i, t).diff(t) / v(i, t), ALL_VARIABLES)
    shifts = Total(_shift, ALL_VARIABLES)
    at_first = proof.termwise(eq(shifts.xreplace({t: sp.S.One}), 0), ALL_VARIABLES)
    return proof.proves(
        proof.show(eq(reading(1), 1), at_first),
        proof.show(eq(sp.Derivative(reading(t), t), 1 + gain)),
    )


def _classic() -> Iterator[Theorem]:
    F = define("F(%s)", "F(%s)", classic.adopted, t)
    title = "On any clock X, F(X(t)) solves the Bass equation with p and q multiplied by dX/dt"
    proof = Draft("clock-classic", title, gt(p, 0), ge(q, 0), idea="Use the chain rule.")
    growth = classic.growth.xreplace({classic.F: F(X), p: p * pace, q: q * pace})
    yield proof.proves(proof.show(eq(sp.Derivative(F(X), t), growth)))

    title = "Where the clock runs backwards, sales are negative"
    idea = "Sales are the rate f, which is positive, times dX/dt."
    proof = Draft("clock-backwards", title, gt(p, 0), ge(q, 0), gt(0, pace), idea=idea)
    sales = proof.show(eq(sp.Derivative(F(X), t), classic.rate.subs(t, X) * pace))
    yield proof.proves(proof.show(gt(0, sp.Derivative(F(X), t)), sales))


class _OnTheClock:
    """A closure's formulas at the time X(t), where `x_k` is the solver's unknown at the time s."""

    def __init__(self, closure: model.Closure, x_k: sp.Expr) -> None:
        self.x = x_k.xreplace({s: X})
        along = {t: X, state: self.x, p: p_of(k)}
        self.G = define("G(%s)", "G_{%s}", closure.adopted.xreplace(along), k)
        message = define("m(%s)", "m_{%s}", closure.message.xreplace(along), k)
        along[exposure] = Total(M(h, k) * message(h), ALL_H)
        self.drift = closure.drift.xreplace(along)
        self.solved = eq(sp.Subs(sp.Derivative(x_k, s), s, X), self.drift)


def _mean_field() -> Theorem:
    solver = _OnTheClock(model.CLOSURES["mean-field"], x_of(k, s))
    title = "On any clock X, G solves the network equation with p and β multiplied by dX/dt"
    idea = "x solves the solver's equation at the time X(t), for any P(h|k). Use the chain rule."
    proof = Draft("clock-mean-field", title, ge(N, 1), solver.solved, idea=idea)
    neighbours = Total(M(h, k) * solver.G(h), ALL_H)
    faster = {p: p_of(k) * pace, beta: beta * pace}
    rate = model.adoption_rate.xreplace({G: solver.G(k), exposure: neighbours, **faster})
    return proof.proves(proof.show(eq(sp.Derivative(solver.G(k), t), rate)))


def _edge() -> Theorem:
    theta = sp.Function("theta", positive=True)
    solver = _OnTheClock(model.CLOSURES["edge"], 1 - theta(k, s))
    title = "On any clock X, the edge closure holds with p and β multiplied by dX/dt"
    idea = (
        "x = 1 − θ solves the solver's equation at the time X(t). By the chain rule, links "
        "persuade at the rate β dX/dt, and advertising at the rate p dX/dt."
    )
    proof = Draft("clock-edge", title, ge(N, 1), solver.solved, idea=idea)
    by_link = solver.drift.xreplace({beta: beta * pace})
    links = proof.show(eq(sp.Derivative(solver.x, t), by_link))
    hazard_rate = p_of(k) * pace + k * by_link / theta(k, X)
    adopts = proof.show(eq(sp.Derivative(solver.G(k), t), (1 - solver.G(k)) * hazard_rate))
    return proof.proves(links, adopts)


def theorems() -> Iterator[Theorem]:
    yield from (_pace(), *_classic(), _mean_field(), _edge())
