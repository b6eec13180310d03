"""The equations that the solver integrates are the model's."""

from collections.abc import Iterator

import sympy as sp

from bassym.proofs import Draft, Theorem, define, eq, ge, gt, lt
from bassym.proofs.theorems.notation import ALL_H, ALL_K, Shares
from bassym.symbolic import classic, mixing, model
from bassym.symbolic.model import G, exposure, share, state, u
from bassym.symbolic.symbols import N, beta, h, k, mean_degree, p, t

u_t, G_t, x_t, exposure_t = (sp.Function(name, real=True)(t) for name in ("u", "G", "x", "Theta"))


def _hazard_form() -> Iterator[Theorem]:
    hazard_rate = model.hazard_rate.subs(exposure, exposure_t)
    adoption_rate = model.adoption_rate.subs(exposure, exposure_t)
    title = "A solution of the hazard form solves the network equation"
    proof = Draft("hazard-form", title, eq(u_t.diff(t), hazard_rate))
    adopted = model.adopted_at_hazard.subs(u, u_t)
    yield proof.proves(proof.show(eq(sp.Derivative(adopted, t), adoption_rate.subs(G, adopted))))

    title = "A solution of the network equation solves the hazard form"
    equation = eq(G_t.diff(t), adoption_rate.subs(G, G_t))
    proof = Draft("hazard-form-converse", title, lt(G_t, 1), equation)
    yield proof.proves(proof.show(eq(sp.Derivative(-sp.log(1 - G_t), t), hazard_rate)))

    closure = model.CLOSURES["mean-field"]
    along = {state: x_t, exposure: exposure_t, model.velocity: x_t.diff(t)}
    along[model.acceleration] = x_t.diff(t, 2)
    adopted, message, drift, rate, slope = (
        getattr(closure, name).xreplace(along)
        for name in ("adopted", "message", "drift", "rate", "slope")
    )
    title = "The solver's unknown x gives a solution G, and the solver's derivatives are G's"
    proof = Draft("solver-form", title, eq(x_t.diff(t), drift))
    yield proof.proves(
        proof.show(eq(message, adopted)),
        proof.show(eq(sp.Derivative(adopted, t), adoption_rate.subs(G, adopted))),
        proof.show(eq(sp.Derivative(adopted, t), rate)),
        proof.show(eq(sp.Derivative(adopted, t, 2), slope)),
    )


def _one_equation() -> Theorem:
    closure, shares = model.CLOSURES["mean-field"], Shares(sp.Function("n", positive=True)(k))
    rates = sp.Function("p", real=True)

    def of_class(formula: sp.Expr, degree: sp.Symbol) -> sp.Expr:
        return formula.xreplace({state: x_t, k: degree, p: rates(degree)})

    gathered = sp.Sum(shares.w(h) * of_class(closure.message, h), ALL_H)
    title = "Without correlations, one unknown solves every class, for any P(k) and p_k"
    proof = Draft(
        "one-equation", title, ge(N, 1), eq(x_t.diff(t), closure.drift.subs(exposure, gathered))
    )
    adopted = of_class(closure.adopted, k)
    neighbours = sp.Sum(shares.w(h) * of_class(closure.adopted, h), ALL_H)
    equation = of_class(model.adoption_rate, k).xreplace({G: adopted, exposure: neighbours})
    return proof.proves(proof.show(eq(sp.Derivative(adopted, t), equation)))


def _regular() -> Theorem:
    proof = Draft("regular-network", "If everyone has k links, the model is classic Bass", ge(k, 1))
    one_class = {share: sp.S.One, mean_degree: k}
    values = {
        beta: model.link_rate.xreplace(one_class),
        exposure: mixing.link_share.xreplace(one_class) * G,
    }
    return proof.proves(
        proof.show(eq(model.adoption_rate.xreplace(values), classic.growth.subs(classic.F, G)))
    )


def _ring() -> Theorem:
    edge, on_ring = model.EDGE, {k: sp.S(2), beta: model.link_rate.subs(mean_degree, 2)}
    solution = 1 - sp.exp(on_ring[beta] * ((1 - sp.exp(-p * t)) / p - t))
    message, adopted = (
        f.xreplace({**on_ring, state: solution}) for f in (edge.message, edge.adopted)
    )
    drift = edge.drift.xreplace({**on_ring, state: solution, exposure: message})
    proof = Draft("ring", "On a ring, the edge closure gives Fibich and Gibori's formula", gt(p, 0))
    return proof.proves(
        proof.show(eq(define("x(%s)", "x(%s)", solution, t)(0), 0)),
        proof.show(eq(sp.Derivative(solution, t), drift)),
        proof.show(eq(adopted, model.ring_adopted)),
    )


def _hub_advertising() -> Theorem:
    P = sp.Function("P", positive=True)
    title = "Hub advertising costs p, and starts every class at the same rate, for any P(k)"
    proof = Draft("hub-advertising", title, gt(N, 0))
    rate = model.hub_advertising.subs(share, P(k))
    p_k = define("p(%s)", "p_{%s}", rate, k)(k)
    at_launch = model.adoption_rate.xreplace({G: sp.S.Zero, exposure: sp.S.Zero, p: p_k})
    return proof.proves(
        proof.telescope(sp.Sum(P(k) * p_k, ALL_K), p, k * p / N),
        proof.show(eq(P(k) * at_launch, p / N)),
    )


def theorems() -> Iterator[Theorem]:
    yield from (*_hazard_form(), _one_equation(), _regular(), _ring(), _hub_advertising())
