"""Classic Bass: SymPy derives each result from the equation, and the checker confirms it.

Each proof also shows that what was derived equals the form that the numeric code runs.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import sympy as sp

from bassym.proofs import Draft, Theorem, define, eq, ge, gt, le, lt
from bassym.proofs.claims import relate
from bassym.proofs.theorems.notation import x, z
from bassym.symbolic import classic as bass
from bassym.symbolic.classic import F
from bassym.symbolic.symbols import p, q, rho, t

RATES = gt(p, 0), gt(q, 0)
RATIO = bass.half_height_ratio
DECAY = sp.exp(-(p + q) * t)
DERIVED = "The left side is what SymPy derives, and the right side is what the numeric code runs."

adopted = define("F(%s)", "F(%s)", bass.adopted, t)
f = define("f(%s)", "f(%s)", bass.rate, t)
T = define("T", "T", bass.peak_time)()
t_0 = define("t_0", "t_0", bass.takeoff)()
t_1 = define("t_1", "t_1", bass.half_rise)()
t_2 = define("t_2", "t_2", bass.half_fall)()
SLOPE = f(t) * (p + q) * (q * DECAY - p) / (p + q * DECAY)  # The derivative of f, in factors.


class Derived(NamedTuple):
    time_to: sp.Expr
    adopted: sp.Expr
    peak_time: sp.Expr
    half_rise: sp.Expr
    half_fall: sp.Expr
    takeoff: sp.Expr


@cache
def derive() -> Derived:
    """Separate the variables, solve for F, and then for the peak, half heights and takeoff."""
    factors = bass.growth.args
    residues = [sp.cancel(part / bass.growth).subs(F, sp.solve(part, F)[0]) for part in factors]
    time_to = sum(
        sp.cancel(residue / part.diff(F)) * sp.log(part / part.subs(F, 0))
        for part, residue in zip(factors, residues, strict=True)
    )
    # With x = exp(−(p + q)t), every equation from here on is rational.
    decay = sp.exp(sp.expand(sp.cancel(-(p + q) * time_to), log=False, power_exp=False, deep=False))
    (share,) = sp.solve(sp.cancel(sp.expand_power_exp(decay)) - x, F)
    rate = sp.factor(bass.growth.subs(F, share))
    (top,) = sp.solve(rate.diff(x), x)
    halves = sp.solve(rate - rate.subs(x, top) / 2, x)
    late, early = sorted(map(sp.factor, halves), key=lambda root: root.subs({p: 1, q: 1}))
    # The slope of the rate is a multiple of x d(rate)/dx. The takeoff is the earlier of its two
    # extremes, which has the larger x.
    extremes = sp.solve(sp.factor((x * rate.diff(x)).diff(x)), x)
    steepest = max(map(sp.factor, extremes), key=lambda root: root.subs({p: 1, q: 1}))
    times = (-sp.log(root) / (p + q) for root in (top, early, late, steepest))
    return Derived(time_to, share.subs(x, DECAY), *times)


def _solution(found: Derived) -> Iterator[Theorem]:
    rates = gt(p, 0), ge(q, 0)
    unknown = sp.Function("F", real=True)(t)
    equation = eq(unknown.diff(t), bass.growth.subs(F, unknown))
    title = "Separating the variables gives the time at which any solution reaches F"
    idea = "Integrate dF/((1 − F)(p + qF)) by partial fractions. The result grows at the rate 1."
    assumptions = *rates, ge(unknown, 0), lt(unknown, 1), equation
    proof = Draft("classic-separation", title, *assumptions, idea=idea)
    clock = bass.time_to.subs(F, unknown)
    proof.show(eq(found.time_to.subs(F, unknown), clock), remark=DERIVED)
    yield proof.proves(proof.show(eq(sp.Derivative(clock, t), 1)))

    title = "F solves the Bass equation from F(0) = 0"
    idea = "Differentiate the closed form, and compare it with the equation."
    proof = Draft("classic-solution", title, *rates, idea=idea)
    proof.show(eq(found.adopted, adopted(t)), remark=DERIVED)
    yield proof.proves(
        proof.show(eq(sp.Derivative(adopted(t), t), bass.growth.subs(F, adopted(t)))),
        proof.show(eq(adopted(0), 0)),
        proof.show(eq(bass.time_to.subs(F, adopted(t)), t)),
    )

    title = "The adoption rate f is the derivative of F"
    proof = Draft("classic-rate", title, *rates, idea="Use the quotient rule.")
    yield proof.proves(proof.show(eq(sp.Derivative(adopted(t), t), f(t))))

    title = "F stays below 1, and the gap closes exponentially, so F → 1"
    idea = "The gap 1 − F is one fraction. Dropping a positive term from below makes it larger."
    proof = Draft("classic-saturates", title, *rates, idea=idea)
    gap = proof.show(eq(1 - adopted(t), (p + q) * DECAY / (p + q * DECAY)))
    yield proof.proves(
        proof.show(gt(1 - adopted(t), 0), gap),
        proof.show(le(1 - adopted(t), (p + q) * DECAY / p), gap),
    )


def _head_start() -> Theorem:
    title = "With a head start, F solves the Bass equation from F(0) = ρ, even if p = 0"
    idea = "Those who are left follow a Bass curve with the rates p + qρ and q(1 − ρ)."
    advertising, imitation = bass.rates_for_the_rest.values()
    assumptions = ge(q, 0), le(rho, 1), gt(advertising, 0)
    proof = Draft("classic-head-start", title, *assumptions, idea=idea)
    share = define("F(%s)", "F(%s)", bass.adopted_after_head_start, t)
    proof.show(ge(imitation, 0))
    proof.show(ge(imitation * bass.for_the_rest(DECAY), 0))
    return proof.proves(
        proof.show(eq(share(0), rho)),
        proof.show(eq(sp.Derivative(share(t), t), bass.growth.subs(F, share(t)))),
        proof.show(eq(sp.Derivative(share(t), t), bass.rate_after_head_start)),
    )


def _peak(found: Derived) -> Iterator[Theorem]:
    title = "f is greatest at T, with the height (p + q)²/4q"
    idea = "At T the two terms in the denominator of f are equal, and f(T) − f(t) is a square."
    proof = Draft("classic-peak", title, *RATES, idea=idea)
    proof.show(eq(found.peak_time, T), remark=DERIVED)
    decay = proof.show(eq(DECAY.subs(t, T), p / q))
    height = proof.show(eq(f(T), bass.peak_height), decay)
    square = proof.show(
        eq(f(T) - f(t), bass.peak_height * ((p - q * DECAY) / (p + q * DECAY)) ** 2),
        height,
        remark="Take a common denominator, and use (a + b)² − 4ab = (a − b)².",
    )
    yield proof.proves(height, proof.show(le(f(t), f(T)), square))

    for name, side, slope, ends in [
        ("rises before", "<", ">", (t, T)),
        ("falls after", ">", "<", (T, t)),
    ]:
        title = f"f {name} T, so it passes each height there at most once"
        idea = "The derivative of f has one factor that changes sign, and it does so at T."
        proof = Draft(f"classic-{name.split()[0]}", title, *RATES, relate(t, side, T), idea=idea)
        proof.derivative(relate(DECAY, slope, p / q), DECAY.subs(t, z), (z, *ends))
        formula = proof.show(eq(sp.Derivative(f(t), t), SLOPE))
        yield proof.proves(proof.show(relate(sp.Derivative(f(t), t), slope, 0), formula))


def _takeoff(found: Derived) -> Theorem:
    title = "f rises fastest at the takeoff t_0 = T − ln(2 + √3)/(p + q)"
    idea = "The slope g of f falls short of g(t_0) by a positive multiple of a square."
    ratio = bass.takeoff_ratio
    g = define("g(%s)", "g(%s)", SLOPE, t)
    proof = Draft("classic-takeoff", title, *RATES, idea=idea)
    proof.show(eq(found.takeoff, t_0), remark=DERIVED)
    slope = proof.show(eq(sp.Derivative(f(t), t), g(t)))
    decay = proof.show(eq(DECAY.subs(t, t_0), ratio * p / q))
    steepest = (p + q) ** 3 / (6 * sp.sqrt(3) * q)
    height = proof.show(eq(g(t_0), steepest), decay)
    multiple = steepest * (q * DECAY + p / ratio**2) / (p + q * DECAY) ** 3
    shortfall = multiple * (q * DECAY - ratio * p) ** 2
    square = proof.show(
        eq(g(t_0) - g(t), shortfall),
        height,
        remark="Over a common denominator, the numerator is a cubic with a double root at t_0.",
    )
    sign = proof.show(ge(shortfall, 0))
    return proof.proves(slope, height, proof.show(le(g(t), g(t_0)), square, sign))


def _width(found: Derived) -> Iterator[Theorem]:
    inverse = 3 - 2 * sp.sqrt(2)

    def reciprocal_logs(proof: Draft) -> int:
        product = sp.log(x * z, evaluate=False)
        rule = proof.show(eq(product, sp.log(x) + sp.log(z)), given=[gt(x, 0), gt(z, 0)])
        return proof.instance(rule, {x: RATIO, z: inverse}, remark="That product is 9 − 8 = 1.")

    title = "f is at half height at t_1 < T and at t_2 > T"
    idea = "Half height is a quadratic equation in the exponential, with roots (3 ± 2√2)p/q."
    proof = Draft("classic-half-height", title, *RATES, idea=idea)
    proof.show(eq(found.half_rise, t_1), remark=DERIVED)
    proof.show(eq(found.half_fall, t_2), reciprocal_logs(proof), remark=DERIVED)
    halves = [proof.show(eq(f(time), f(T) / 2)) for time in (t_1, t_2)]
    yield proof.proves(*halves, proof.show(lt(t_1, T)), proof.show(lt(T, t_2)))

    zeta = define("zeta", r"\zeta", sp.log(RATIO / inverse))()
    title = "The width is ζ/(p + q), and Δ = (p + q)^3/4ζq"
    idea = "3 + 2√2 and 3 − 2√2 are reciprocals, so ζ is twice the logarithm of the first."
    proof = Draft("classic-steepness", title, *RATES, idea=idea)
    logs = reciprocal_logs(proof)
    proof.show(gt(zeta, 0), logs)
    yield proof.proves(
        proof.show(eq(bass.width, zeta / (p + q)), logs),
        proof.show(eq(bass.steepness, (p + q) ** 3 / (4 * zeta * q)), logs),
    )


def _conditions() -> Iterator[Theorem]:
    idea = "The time has the sign of a difference of logarithms, and the logarithm rises."
    takeoff = bass.takeoff_ratio
    for name, title, time, operator, ratio in [
        ("peak-after-launch", "The peak comes after the launch if q > p", T, ">", 1),
        ("no-peak", "The peak does not come after the launch if q ≤ p", T, "<=", 1),
        ("rise-after-launch", "t_1 is not before the launch if q/p ≥ 3 + 2√2", t_1, ">=", RATIO),
        ("rise-before-launch", "t_1 is before the launch if q/p < 3 + 2√2", t_1, "<", RATIO),
        ("takeoff-after-launch", "t_0 is after the launch if q/p > 2 + √3", t_0, ">", takeoff),
        ("no-takeoff", "It is not if q/p ≤ 2 + √3", t_0, "<=", takeoff),
    ]:
        proof = Draft(f"classic-{name}", title, *RATES, relate(q / p, operator, ratio), idea=idea)
        ends = (ratio, q / p) if ">" in operator else (q / p, ratio)
        if "<" in operator:
            proof.show(gt(q / p, 0))
        proof.derivative(relate(sp.log(q / p), operator, sp.log(ratio)), sp.log(z), (z, *ends))
        yield proof.proves(proof.show(relate(time, operator, 0)))


def _lorentzian() -> Theorem:
    n = sp.Symbol("n", real=True)
    density = (sp.atan(n * x) / sp.pi).diff(x)
    g = define("f(%s)", "f(%s)", density, x)
    roots = sp.solve(density - density.subs(x, 0) / 2, x)
    left, right = sorted(roots, key=lambda root: root.subs(n, 1))
    title = "The derivative of arctan(nx)/π has Δ = n²/2π"
    idea = "Its peak, at 0, has the height n/π, and its width at half height is 2/n."
    proof = Draft("lorentzian", title, gt(n, 0), idea=idea)
    drop = proof.show(eq(g(0) - g(x), g(x) * n**2 * x**2))
    return proof.proves(
        proof.show(le(g(x), g(0)), drop),
        *(proof.show(eq(g(root), g(0) / 2)) for root in (left, right)),
        proof.show(eq(bass.peak_shape(g(0), left, right)[1], n**2 / (2 * sp.pi))),
    )


def theorems() -> Iterator[Theorem]:
    found = derive()
    yield from (*_solution(found), *_peak(found), *_width(found), _takeoff(found))
    yield from (*_conditions(), _head_start(), _lorentzian())
