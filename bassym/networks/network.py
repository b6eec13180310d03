"""The Network class.

Besides what docs/api.md lists, the rest of the package may use a network's `operator`, `name`,
`call`, `link_shares` and `correlation`, and build one with `from_parts` or `from_links`.
"""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from bassym._checks import Array, Seed, brief, frozen, generator, number, refuse_path, whole
from bassym.errors import InputError, warn
from bassym.networks import entropy, validation
from bassym.networks.forms import operator_for
from bassym.networks.operators import Dense, Operator, Uncorrelated
from bassym.networks.shares import link_shares
from bassym.symbolic.mixing import DEFAULT_FAMILY, MaximumEntropy, family_named

if TYPE_CHECKING:
    import networkx as nx

    from bassym._edges import GraphLike, Links


class Network:
    """A population described by its degrees, their shares P(k) and their correlations P(h|k).

    Networks are immutable.

    Parameters
    ----------
    degrees : array_like of int
        Increasing. They may have gaps and may include 0. At most 1,000,000 classes.
    probabilities : array_like
        P(k) for each degree, summing to 1.
    conditional : array_like, optional
        ``conditional[h, k]`` is P(h|k), the chance that a link of someone in class k leads to
        class h. At most 5,000 classes. It must be non-negative, have columns that sum to 1 and
        obey closure, each to 1e-6. A class with no link ends has no neighbours, so its column is
        replaced by the uncorrelated one. By default the network is uncorrelated.

    Attributes
    ----------
    degrees, probabilities : ndarray
    mean_degree : float

    Examples
    --------
    >>> stars = Network([1, 3], [0.75, 0.25], [[0, 1], [1, 0]])
    >>> stars.mean_degree, stars.assortativity
    (1.5, -1.0)
    >>> stars.knn
    array([3., 1.])
    """

    degrees: Array
    probabilities: Array
    mean_degree: float
    operator: Operator
    name: str
    call: str | None
    recipe: dict[str, Any] | None

    def __init__(
        self, degrees: ArrayLike, probabilities: ArrayLike, conditional: ArrayLike | None = None
    ) -> None:
        degrees = validation.clean_degrees(degrees)
        probabilities = validation.clean_probabilities(probabilities, degrees)
        shares = link_shares(degrees, probabilities)
        if conditional is None:
            self._fill(degrees, probabilities, Uncorrelated(shares), "uncorrelated")
        else:
            matrix = validation.clean_conditional(conditional, degrees, shares)
            self._fill(degrees, probabilities, Dense(matrix), "given P(h|k)")

    @classmethod
    def from_graph(cls, graph: "GraphLike") -> "Network":
        """Measure a graph's P(k) and P(h|k). People with no edge form the class of degree 0.

        Parameters
        ----------
        graph : networkx graph or SciPy sparse matrix
            Direction, weights, self-loops and repeated edges are dropped, and one warning counts
            them. The graph itself is not changed.

        Examples
        --------
        >>> import networkx as nx
        >>> Network.from_graph(nx.star_graph(3)).probabilities
        array([0.75, 0.25])
        """
        from bassym.networks import graphs  # This loads networkx.

        return cls.from_links(graphs.simple_links(graph))

    @classmethod
    def from_links(cls, links: "Links") -> "Network":
        """Measure a graph that is already simple. A directed one has only its degrees measured."""
        from bassym.networks import graphs

        if links.directed:
            degrees, people = np.unique(graphs.degrees_of(links), return_counts=True)
            return Network(degrees, people / people.sum())
        degrees, probabilities, conditional = graphs.degree_classes(links)
        name = f"graph of {len(links.nodes):,} nodes"
        return Network.from_parts(degrees, probabilities, Dense(conditional), name)

    def sample_graph(self, nodes: int = 10_000, seed: Seed = 0) -> "nx.Graph":
        """Draw a random simple graph with this P(k) and P(h|k).

        It warns if more than 2% of the link ends cannot be placed as they should at this size.

        Parameters
        ----------
        nodes : int
            At most 5,000,000, and few enough for at most 5,000,000 edges.
        seed : int, numpy.random.Generator or None

        Returns
        -------
        networkx.Graph

        Examples
        --------
        >>> print(Network([1, 3], [0.75, 0.25]).sample_graph(nodes=400))
        Graph with 400 nodes and 300 edges
        """
        from bassym.networks import sampling  # This loads networkx.

        return sampling.sample(self, whole("nodes", nodes, 1), generator(seed))

    @classmethod
    def from_parts(
        cls,
        degrees: Array,
        probabilities: Array,
        operator: Operator,
        name: str,
        call: str | None = None,
        recipe: dict[str, Any] | None = None,
    ) -> Self:
        """Assemble parts that are valid by construction. Nothing is checked.

        `call` is the Python that builds the same network, or None if there is no short way.
        `recipe` holds the arguments of `symbolic.matrix`, if that gives its P(h|k) exactly.
        """
        network = object.__new__(cls)
        network._fill(degrees, probabilities, operator, name, call, recipe)
        return network

    def _fill(
        self,
        degrees: Array,
        probabilities: Array,
        operator: Operator,
        name: str,
        call: str | None = None,
        recipe: dict[str, Any] | None = None,
    ) -> None:
        vars(self).update(
            degrees=frozen(degrees),
            probabilities=frozen(probabilities),
            mean_degree=float(degrees @ probabilities),
            operator=operator,
            name=name,
            call=call,
            recipe=recipe,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return self.from_parts, (
            self.degrees,
            self.probabilities,
            self.operator,
            self.name,
            self.call,
            self.recipe,
        )

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"A Network is immutable; build a new one to change {name}.")

    __delattr__ = __setattr__

    @cached_property
    def conditional(self) -> Array:
        """P(h|k) as a matrix indexed [h, k], built when first read. At most 5,000 classes."""
        validation.check_stored_size(len(self.degrees))
        return frozen(self.operator.dense())

    @cached_property
    def knn(self) -> Array:
        """k_nn(k): the mean degree of the neighbours of each class."""
        return frozen(self.operator.apply(self.degrees.astype(float)).copy())

    @property
    def assortativity(self) -> float:
        """Newman's r: the correlation between the degrees at the two ends of a link.

        It is NaN, with a warning, if all link ends have the same degree.
        """
        if np.isnan(self.correlation):
            warn(
                "The assortativity r is undefined: the degrees at the ends of links do not vary "
                "(the network is regular, or has no links), so their correlation is 0/0."
            )
        return self.correlation

    def with_assortativity(self, r: float, *, family: str = DEFAULT_FAMILY) -> "Network":
        """Return a network with the same P(k), and a new P(h|k) that has Newman's r as given.

        Parameters
        ----------
        r : float
            At most 1. The lowest value depends on the family and on P(k), and the error for a
            lower one gives it.
        family : {"maximum-entropy", "vazquez-weigt"}
            "maximum-entropy" adds no other structure: its P(h|k) has the greatest entropy among
            those with that r, and its k_nn is monotone. It costs O(N³), for at most 5,000 classes.
            "vazquez-weigt" keeps a share r ≥ 0 of each class's links within the class, and sends
            the rest at random (Vázquez and Weigt, 2003). It costs O(N), for any number of classes.

        Examples
        --------
        >>> import bassym as bs
        >>> round(bs.power_law(gamma=2).with_assortativity(r=-0.1).assortativity, 6)
        -0.1
        >>> Network([1, 3], [0.75, 0.25]).with_assortativity(0.5, family="vazquez-weigt").knn
        array([1.5, 2.5])
        """
        r = number("r", r)
        chosen = family_named(family)
        entropy.check_spread(self.link_shares)
        chosen.check_r(r)
        if r == 0:
            return Network(self.degrees, self.probabilities)
        operator = operator_for(chosen.form, self.degrees, self.link_shares, r=r)
        call = self.call and self.call + assortativity_call(r, family)
        recipe = None
        if self.recipe and not isinstance(chosen.form, MaximumEntropy):
            recipe = self.recipe | {"mixing": "uncorrelated", "family": family, "r": r}
        parts = self.degrees, self.probabilities, operator
        return Network.from_parts(*parts, chosen.title, call, recipe)

    @cached_property
    def link_shares(self) -> Array:
        """The share of link ends in each class."""
        return link_shares(self.degrees, self.probabilities)

    @cached_property
    def correlation(self) -> float:
        """Newman's r, or NaN without a warning."""
        shares = self.link_shares
        if np.count_nonzero(shares) < 2:
            return float("nan")
        if isinstance(self.operator, Uncorrelated):
            return 0.0
        centred = self.degrees - shares @ self.degrees
        return float((shares * centred) @ self.operator.apply(centred) / (shares @ centred**2))

    def __repr__(self) -> str:
        r = "undefined (no spread in degree)"
        if not np.isnan(self.correlation):
            r = f"= {self.correlation:.4f}"
        return (
            f"<Network: {self.name}; {len(self.degrees):,} classes, degrees {self.degrees[0]} to "
            f"{self.degrees[-1]}, mean degree {self.mean_degree:.4g}, r {r}>"
        )


def assortativity_call(r: float, family: str) -> str:
    """Return the Python that sets r, to follow the Python for a network."""
    keyword = "" if family == DEFAULT_FAMILY else f", family={family!r}"
    return f".with_assortativity({r!r}{keyword})"


def check_network(value: object) -> Network:
    """Refuse anything but a Network."""
    refuse_path("network", value, "a Network", "bs.Network.from_graph(bs.read_graph({}))")
    if not isinstance(value, Network):
        raise InputError(
            f"network is {brief(value)}, but it must be a Network. Build one with power_law, "
            "Network or Network.from_graph."
        )
    return value
