"""Models to use as they are, or to copy and change. Rates are per year."""

import sympy as sp

from bassym.models.model import Model
from bassym.symbolic import beta, contacts, p, q, t

delta, r, tau, p_rival, lead = sp.symbols("delta r tau p_rival lead", real=True)
needed = sp.Symbol("needed", integer=True)

# The model of Bass (1969), on a network as in Bertotti, Brunner and Modanese (2016).
bass = Model(
    {("new", "adopter"): p + beta * contacts("adopter")},
    defaults={"p": 0.03, "q": 0.4},
)

# Customers quit for good, and then persuade nobody. This is Fibich's Bass-SIR model, below, with
# the interest in how many are customers now.
churn = Model(
    {("new", "user"): p + beta * contacts("user"), ("user", "former"): delta},
    defaults={"p": 0.03, "q": 0.4, "delta": 0.1},
)

# Fibich's Bass-SIR model (arXiv:1605.03615). Owners keep the product, but stop talking about it,
# and what counts is everyone who has ever bought.
bass_sir = Model(
    {("new", "user"): p + beta * contacts("user"), ("user", "quiet"): r},
    defaults={"p": 0.03, "q": 0.4, "r": 0.1},
)

# Two products compete for one market, each spread by its own advertising and its own users, as in
# Savin and Terwiesch (Operations Research). Word of mouth for ours is `lead` times as strong.
rivals = Model(
    {
        ("new", "ours"): p + lead * beta * contacts("ours"),
        ("new", "theirs"): p_rival + beta * contacts("theirs"),
    },
    defaults={"p": 0.01, "p_rival": 0.02, "q": 0.4, "lead": 1.5},
)

# A launch campaign whose effect decays over the time tau, as goodwill does in Nerlove and Arrow
# (1962).
fading_advertising = Model(
    {("new", "adopter"): p * sp.exp(-t / tau) + beta * contacts("adopter")},
    defaults={"p": 0.06, "q": 0.4, "tau": 2},
)

# Complex contagion (Centola and Macy, 2007): one adopted contact is not enough to persuade anyone.
threshold = Model(
    {("new", "adopter"): p + sp.Piecewise((q, contacts("adopter") >= needed), (0, True))},
    defaults={"p": 0.03, "q": 0.4, "needed": 2},
)
