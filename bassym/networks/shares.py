"""How the ends of links are shared among the degree classes."""

from bassym._checks import Array
from bassym.symbolic import mixing, model, numeric, symbols


def link_shares(degrees: Array, probabilities: Array) -> Array:
    """Return the share of link ends in each class, or P(k) if the network has no links."""
    mean_degree = degrees @ probabilities
    formula = numeric(mixing.link_share, symbols.k, model.share, symbols.mean_degree)
    return formula(degrees, probabilities, mean_degree) if mean_degree else probabilities
