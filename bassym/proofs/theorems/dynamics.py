"""The equations that the solver integrates are the model's."""

from collections.abc import Iterator

import sympy as sp

from bassym.proofs import Draft, Every, Theorem, Total, define, eq, ge, gt, lt
from bassym.proofs.theorems.notation import ALL_H, ALL_K, K_IS_A_DEGREE, Shares, z
from bassym.symbolic import classic, mixing, model
from bassym.symbolic.model import G, exposure, share, state, u
from bassym.symbolic.symbols import N, beta, h, k, mean_degree, p, t

u_t, G_t, x_t, exposure_t = (sp.Function(name, real=True)(t) for name in ("u", "G", "x", "Theta"))
# By degree: the advertising, the solver's unknown x(k, t), and any matrix M(h, k) = P(h|k).
p_of, x_of, M = (sp.Function(name, real=True) for name in ("p", "x", "M"))


class _ByClass:
    """A closure's formulas, with `x_k` for the unknown and an advertising rate for each class."""

    def __init__(self, closure: model.Closure, x_k: sp.Expr) -> None:
        along = {state: x_k, model.velocity: x_k.diff(t), model.acceleration: x_k.diff(t, 2)}
        along[p] = p_of(k)
        self.G = define("G(%s)", "G_{%s}", closure.adopted.xreplace(along), k)
        self.message = define("m(%s)", "m_{%s}", closure.message.xreplace(along), k)
        along[exposure] = Total(M(h, k) * self.message(h), ALL_H)
        self.equation = eq(sp.Derivative(x_k, t), closure.drift.xreplace(along))
        # Every term of the derivatives has the factor 1 − G. They read better with it taken out.
        not_adopted = sp.Dummy()
        self.rate, self.slope = (
            sp.collect(
                sp.expand_mul(formula.subs(1 - closure.adopted, not_adopted)), not_adopted
            ).xreplace({**along, not_adopted: 1 - self.G(k)})
            for formula in (closure.rate, closure.slope)
        )

    def derivatives(self, proof: Draft) -> tuple[int, int]:
        """Show that the solver's formulas for dG/dt and d²G/dt² are the derivatives of its G."""
        return (
            proof.show(eq(sp.Derivative(self.G(k), t), self.rate)),
            proof.show(eq(sp.Derivative(self.G(k), t, 2), self.slope)),
        )


def _hazard_form() -> Iterator[Theorem]:
    hazard_rate = model.hazard_rate.subs(exposure, exposure_t)
    adoption_rate = model.adoption_rate.subs(exposure, exposure_t)
    title = "A solution of the hazard form solves the network equation"
    idea = "Use the chain rule. Θ stands for the sum over the contacts' classes."
    proof = Draft("hazard-form", title, eq(u_t.diff(t), hazard_rate), idea=idea)
    adopted = model.adopted_at_hazard.subs(u, u_t)
    yield proof.proves(proof.show(eq(sp.Derivative(adopted, t), adoption_rate.subs(G, adopted))))

    title = "A solution of the network equation solves the hazard form"
    equation = eq(G_t.diff(t), adoption_rate.subs(G, G_t))
    proof = Draft("hazard-form-converse", title, lt(G_t, 1), equation, idea=idea)
    yield proof.proves(proof.show(eq(sp.Derivative(-sp.log(1 - G_t), t), hazard_rate)))


def _solver_form() -> Theorem:
    solver = _ByClass(model.CLOSURES["mean-field"], x_of(k, t))
    title = "The solver's unknown x gives a solution G, and the solver's derivatives are G's"
    idea = (
        "x is the exposure so far, and M(h, k) is any P(h|k). The message m that the solver sends "
        "along a link has to be G for the paper's equation to come out."
    )
    proof = Draft("solver-form", title, ge(N, 1), solver.equation, idea=idea)
    rate, slope = solver.derivatives(proof)
    neighbours = Total(M(h, k) * solver.G(h), ALL_H)
    papers = model.adoption_rate.xreplace({G: solver.G(k), exposure: neighbours, p: p_of(k)})
    return proof.proves(rate, slope, proof.show(eq(sp.Derivative(solver.G(k), t), papers), rate))


def _edge_solver_form() -> Theorem:
    theta = sp.Function("theta", positive=True)
    solver = _ByClass(model.CLOSURES["edge"], 1 - theta(k, t))
    title = "With x = 1 − θ, the solver's equation, G and derivatives are the edge closure's"
    idea = (
        "M(h, k) is any P(h|k), and m is the chance that a contact could pass the product on. "
        "The column sums to 1, so averaging 1 − m gives 1 less the average of m."
    )
    column = Total(M(h, k), ALL_H)
    proof = Draft("edge-solver-form", title, ge(N, 1), eq(column, 1), solver.equation, idea=idea)
    unadopted = proof.show(eq(1 - solver.G(k), sp.exp(-p_of(k) * t) * theta(k, t) ** k))
    rate, slope = solver.derivatives(proof)
    messages = Total(M(h, k) * solver.message(h), ALL_H)
    not_passing = Total(M(h, k) * sp.exp(-p_of(h) * t) * theta(h, t) ** (h - 1), ALL_H)
    sent = proof.termwise(eq(messages, column - not_passing), ALL_H)
    equation = proof.show(eq(theta(k, t).diff(t), -beta * (theta(k, t) - not_passing)), sent)
    return proof.proves(unadopted, rate, slope, equation)


def _saturation() -> Iterator[Theorem]:
    closure = model.CLOSURES["mean-field"]
    solver = _ByClass(closure, x_of(k, t))
    alone = model.adopted_at_hazard.subs(u, p * t)
    advertised = ge(p_of(k), p)
    exposed = ge(x_of(k, t), 0)
    title = "No class is behind what advertising at the rate p would give alone"
    idea = "The exposure so far, x, is not negative, so the hazard is at least pt."
    assumptions = ge(k, 0), ge(t, 0), ge(beta, 0), advertised, exposed
    proof = Draft("class-saturates", title, *assumptions, idea=idea)
    hazard = closure.hazard.xreplace({state: x_of(k, t), p: p_of(k)})
    proof.show(ge(t * (p_of(k) - p), 0))
    proof.show(ge(hazard - t * p_of(k), 0))
    share_at = model.adopted_at_hazard.subs(u, z)
    each = proof.proves(proof.derivative(ge(solver.G(k), alone), share_at, (z, p * t, hazard)))
    yield each

    title = "F is never behind advertising alone, so F → 1 if every class gets some"
    idea = "Average the bound over the classes."
    P = sp.Function("P", positive=True)
    everyone = Total(P(k), ALL_K)
    F = Total(P(k) * solver.G(k), ALL_K)
    in_every_class = [Every(claim, (ALL_K,)) for claim in (advertised, exposed)]
    overall = ge(N, 1), ge(t, 0), ge(beta, 0), eq(everyone, 1)
    proof = Draft("network-saturates", title, *overall, *in_every_class, idea=idea)
    here = [proof.assumption(every, {}, given=K_IS_A_DEGREE) for every in in_every_class]
    bound = proof.lemma(each, {}, *here, given=K_IS_A_DEGREE)
    proof.termwise(ge(F, alone * everyone), ALL_K, bound)
    scaled = proof.show(eq(alone * everyone, alone))
    yield proof.proves(proof.show(ge(F, alone), scaled))


def _one_equation() -> Theorem:
    closure = model.CLOSURES["mean-field"]
    shares = Shares(sp.Function("n", positive=True)(k))

    def of_class(formula: sp.Expr, degree: sp.Symbol) -> sp.Expr:
        return formula.xreplace({state: x_t, k: degree, p: p_of(degree)})

    gathered = Total(shares.w(h) * of_class(closure.message, h), ALL_H)
    title = "Without correlations, one unknown solves every class, for any P(k) and p_k"
    idea = "All classes have the same exposure, and so the same x. n(k) people have degree k."
    solved = eq(x_t.diff(t), closure.drift.subs(exposure, gathered))
    proof = Draft("one-equation", title, ge(N, 1), solved, idea=idea)
    adopted = of_class(closure.adopted, k)
    neighbours = Total(shares.w(h) * of_class(closure.adopted, h), ALL_H)
    equation = of_class(model.adoption_rate, k).xreplace({G: adopted, exposure: neighbours})
    return proof.proves(proof.show(eq(sp.Derivative(adopted, t), equation)))


def _regular() -> Theorem:
    title = "If everyone has k links, the model is classic Bass"
    idea = "Each sum over the classes has one term. Then ⟨k⟩ = k, and the k in βk cancels."
    proof = Draft("regular-network", title, *K_IS_A_DEGREE, idea=idea)
    G_of = sp.Function("G", real=True)
    P = define("P(%s)", "P(%s)", sp.KroneckerDelta(h, k), h)
    mean = define("<k>", r"\langle k \rangle", Total(h * P(h), ALL_H))()
    w = mixing.link_share.xreplace({k: h, share: P(h), mean_degree: mean})
    F = define("F", "F", Total(P(h) * G_of(h), ALL_H))()
    neighbours = define("Theta", r"\Theta", Total(w * G_of(h), ALL_H))()
    link_rate = define("beta", r"\beta", model.link_rate.subs(mean_degree, mean))()

    degree = proof.split(mean, k, [k - 1, k])
    proof.show(gt(mean, 0), degree)
    everyone = proof.split(F, G_of(k), [k - 1, k])
    contacts = proof.split(neighbours, G_of(k), [k - 1, k], degree)
    rate = model.adoption_rate.xreplace({G: G_of(k), beta: link_rate, exposure: neighbours})
    classic_rate = classic.growth.subs(classic.F, F)
    return proof.proves(everyone, proof.show(eq(rate, classic_rate), degree, everyone, contacts))


def _ring() -> Theorem:
    edge = model.EDGE
    on_ring = {k: sp.S(2), beta: model.link_rate.subs(mean_degree, 2)}
    formula = 1 - sp.exp(on_ring[beta] * ((1 - sp.exp(-p * t)) / p - t))
    solution = define("x(%s)", "x(%s)", formula, t)
    message, adopted = (
        f.xreplace({**on_ring, state: formula}) for f in (edge.message, edge.adopted)
    )
    drift = edge.drift.xreplace({**on_ring, state: solution(t), exposure: message})
    title = "On a ring, the edge closure gives Fibich and Gibori's formula"
    idea = "With two links each, the equation for 1 − x is linear. Check its solution."
    proof = Draft("ring", title, gt(p, 0), idea=idea)
    return proof.proves(
        proof.show(eq(solution(0), 0)),
        proof.show(eq(sp.Derivative(solution(t), t), drift)),
        proof.show(eq(adopted, model.ring_adopted)),
    )


def _hub_advertising() -> Theorem:
    P = sp.Function("P", positive=True)
    title = "Hub advertising costs p, and starts every class at the same rate, for any P(k)"
    idea = "P(k) cancels, so each of the N classes costs p/N."
    proof = Draft("hub-advertising", title, gt(N, 0), idea=idea)
    rate = model.hub_advertising.subs(share, P(k))
    p_k = define("p(%s)", "p_{%s}", rate, k)(k)
    at_launch = model.adoption_rate.xreplace({G: sp.S.Zero, exposure: sp.S.Zero, p: p_k})
    return proof.proves(
        proof.telescope(Total(P(k) * p_k, ALL_K), p, k * p / N),
        proof.show(eq(P(k) * at_launch, p / N)),
    )


def theorems() -> Iterator[Theorem]:
    yield from (*_hazard_form(), _solver_form(), _edge_solver_form(), *_saturation())
    yield from (_one_equation(), _regular(), _ring(), _hub_advertising())
