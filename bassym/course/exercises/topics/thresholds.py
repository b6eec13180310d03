"""Lesson 13: Will it spread?"""

import sympy as sp

from bassym.course.exercises.formulas import NOT_NEGATIVE, POSITIVE, Formula, whole_from
from bassym.course.exercises.numeric import Number
from bassym.course.exercises.question import Mistake
from bassym.models.model import Model
from bassym.models.ready import churn
from bassym.networks.families import power_law
from bassym.networks.network import Network
from bassym.symbolic import beta, contacts, q

_LAUNCH = {"p": 0.0, "q": 0.15, "delta": 0.2}  # The lesson's product.

delta, sigma, mu = sp.symbols("delta sigma mu", real=True)


def _critical(parameter: str, network: Network | None, closure: str = "mean-field") -> float:
    launch = Model(churn.rates, _LAUNCH)
    return launch.critical_value(parameter, "user", network=network, closure=closure)


def few_hubs() -> Number:
    network = Network([2, 20], [0.9, 0.1])
    right = _critical("q", network)
    well_mixed = _critical("q", None)
    boost = well_mixed / right
    return Number(
        right,
        "Find ⟨k⟩ and ⟨k²⟩, put them into R₀ for an uncorrelated network, and solve R₀ = 1 for q.",
        [
            Mistake(well_mixed, "That is with everyone alike. ⟨k²⟩ is not the square of ⟨k⟩."),
            Mistake(right / network.mean_degree, "That is the critical β. Give q, which is β⟨k⟩."),
            Mistake(well_mixed * boost, "Hubs lower the threshold. Is a fraction upside down?"),
            Mistake(_LAUNCH["q"] / right, "That is R₀ for our product. At which q is R₀ = 1?"),
            Mistake(
                _critical("q", network, "pair"),
                "That is the pair approximation's threshold. Give the mean field's.",
            ),
        ],
    )


def free_trial() -> Formula:
    def reproduction_number(persuaders: sp.Expr) -> sp.Expr:
        rates = {
            ("new", "trial"): beta * persuaders,
            ("trial", "user"): sigma,
            ("trial", "former"): mu,
            ("user", "former"): delta,
        }
        return Model(rates).reproduction_number("user")

    right = reproduction_number(contacts("user"))
    return Formula(
        {q: NOT_NEGATIVE, delta: POSITIVE, sigma: POSITIVE, mu: NOT_NEGATIVE},
        right,
        "How many trials does one user start, and what share of all trials end in a new user?",
        [
            Mistake(q / delta, "That counts the trials that a user starts. Not all become users."),
            Mistake(right * mu / sigma, "That counts those who give up. Are σ and μ swapped?"),
            Mistake(q / delta * sigma, "σ is a rate, not a chance. It is in a race with μ."),
            Mistake(q / delta * sigma / mu, "σ/μ is the odds of becoming a user. Use the chance."),
            Mistake(q / (delta + mu), "μ acts during the trial, and δ only after it."),
            Mistake(
                reproduction_number(contacts("user") + contacts("trial")),
                "In your model, people persuade during their trial. Only users should.",
            ),
        ],
        symbol_hint="The population is well mixed, and nobody advertises.",
    )


def keeping_users() -> Number:
    network = power_law()
    right = _critical("delta", network, "pair")
    return Number(
        right,
        "`critical_value` can search for any parameter. Give it `network` and a good closure.",
        [
            Mistake(
                _critical("delta", network),
                "That is the mean field's promise, which the town did not keep. Name a closure.",
            ),
            Mistake(_critical("delta", None), "That is with everyone alike. Give the network."),
            Mistake(_critical("q", network, "pair"), "That is the critical q. Search for δ."),
            Mistake(_LAUNCH["delta"] - right, "That is how far δ must fall. Give the new δ."),
        ],
    )


def regular() -> Formula:
    k = sp.Symbol("k", real=True)
    per_link = q / k
    chance = per_link / (per_link + delta)

    def critical(persuaded: sp.Expr) -> sp.Expr:
        (root,) = sp.solve(persuaded - 1, q)
        return root

    right = critical((k - 1) * chance)
    return Formula(
        {k: whole_from(3), delta: POSITIVE},
        right,
        "Multiply a new user's other contacts by the chance of winning each, and set that to 1.",
        [
            Mistake(critical(k * per_link / delta), "That is the mean field's threshold."),
            Mistake(
                critical(k * chance),
                "You have made one of the two corrections. A user cannot win back the contact who "
                "persuaded them, and can win each of the others only once.",
            ),
            Mistake(right / k, "That is the critical β. Give q, which is β times k."),
            Mistake(1 / (k - 1), "That is the critical chance of winning a contact. Solve for q."),
        ],
        symbol_hint="Put q/k for β, and solve for q.",
    )


EXERCISES = {
    "thresholds/few-hubs": few_hubs,
    "thresholds/free-trial": free_trial,
    "thresholds/keeping-users": keeping_users,
    "thresholds/regular": regular,
}
