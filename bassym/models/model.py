"""The Model class: one definition, and all that follows from it."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import sympy as sp
from numpy.typing import ArrayLike

from bassym._checks import Seed, brief
from bassym._edges import GraphLike
from bassym.errors import InputError, warn
from bassym.models import diagram, source
from bassym.models.closures.nonlinear_rates import warn_of_nonlinear_rates
from bassym.models.closures.table import CLOSURES, check_closure
from bassym.models.definition import parameter, read_definition
from bassym.models.settings import (
    WELL_MIXED,
    Setting,
    Values,
    check_parameter,
    check_total,
    checked_values,
    read_setting,
)
from bassym.models.solving import solver
from bassym.models.solving.near_extinction import warn_of_near_extinction
from bassym.models.solving.paths import Paths
from bassym.networks.network import Network, check_network
from bassym.results.result import States
from bassym.symbolic.explicit import Equations

if TYPE_CHECKING:
    import pandas as pd

    from bassym.fitting.sales import SeriesLike
    from bassym.models.analysis.reproduction import NextGeneration
    from bassym.models.analysis.steady_states import SteadyStates
    from bassym.models.fitted import ModelFit
    from bassym.models.simulating.runs import Runs

StartShares: TypeAlias = Mapping[str, ArrayLike] | None
StartPeople: TypeAlias = Mapping[str, float | Iterable[Hashable]] | None


def _population(network: Network | None) -> Network:
    return WELL_MIXED if network is None else check_network(network)


class Model:
    """A diffusion model: states, and the rate at which one person moves from one to another.

    Parameters
    ----------
    rates : dict
        From (state, state) to a number or a SymPy expression. People start in the first state
        named. A rate may use the time `t`, the person's degree `k`, `contacts(state)` and
        `everyone(state)`, all from `bassym.symbolic`. `beta` stands for q/⟨k⟩. Any other symbol is
        a parameter, known by its name. At most 20 states and 100 transitions.
    defaults : dict, optional
        Values for parameters, by name. A call's own values override them.
    start : dict, optional
        The share of people in some states at t = 0: a number, or an expression in parameters,
        which can then be fitted and swept. A call's own `start` replaces all of it.

    Attributes
    ----------
    states, parameters : tuple of str
    rates, defaults, start : dict
    code : str
        Python that defines this model.

    Examples
    --------
    >>> from bassym.symbolic import beta, contacts, p
    >>> churn = Model(
    ...     {("new", "user"): p + beta * contacts("user"), ("user", "former"): sp.Symbol("delta")},
    ...     defaults={"p": 0.03, "q": 0.4, "delta": 0.1},
    ... )
    >>> round(churn.solve(until=40).peak("user").time, 2)
    5.99
    """

    def __init__(
        self,
        rates: Mapping[tuple[str, str], sp.Expr | float],
        defaults: Mapping[str, ArrayLike] | None = None,
        *,
        start: Mapping[str, sp.Expr | float] | None = None,
    ) -> None:
        self.definition = read_definition(rates, start)
        if not isinstance(defaults, Mapping | None):
            raise InputError(
                f'defaults is {brief(defaults)}, but it must be a dict such as {{"p": 0.03}}.'
            )
        by_name = {str(name): value for name, value in (defaults or {}).items()}  # Or by symbol.
        self._defaults = checked_values(self.definition, by_name)
        numbers = {state: float(share) for state, share in self.start.items() if share.is_number}
        check_total(sum(numbers.values()), names_everyone=False, states=[*numbers])

    @property
    def states(self) -> tuple[str, ...]:
        return self.definition.states

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.definition.parameters

    @property
    def rates(self) -> dict[tuple[str, str], sp.Expr]:
        return {(each.source, each.target): each.rate for each in self.definition.transitions}

    @property
    def defaults(self) -> Values:
        return dict(self._defaults)

    @property
    def start(self) -> dict[str, sp.Expr]:
        return dict(self.definition.start)

    @property
    def code(self) -> str:
        return source.python_source(self.definition, self._defaults)

    def equations(self, *, closure: str | None = None) -> Equations:
        """Derive the equations for the share X_k of each degree class that is in each state.

        Parameters
        ----------
        closure : {"mean-field", "pair", "ame"}, optional
            The pair approximation has unknowns y for the links. The master equations add z, for
            each number of contacts in every state but the first; z is 0 where a number is below 0
            or their sum is above k. People of degree 0 follow the mean field under all three.

        Returns
        -------
        dict of str to sympy.Eq
            Each state's equation is under its name, and the others give the meaning of every
            symbol. These are the expressions that `solve` runs.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.models.churn.equations()["former"].rhs
        delta*X_k('user')
        >>> bs.models.churn.equations(closure="pair")["new → user, beside user"].rhs
        beta*((k - 1)*phi_k('user'|'new') + 1) + p
        """
        return CLOSURES[check_closure(closure)].equations(self.definition)

    def setting(
        self,
        network: Network | None,
        until: float | None,
        values: Mapping[str, ArrayLike],
        closure: str | None = None,
    ) -> Setting:
        """Check a call's network, time, values and closure, and fill in the defaults."""
        given = {**self._defaults, **values}
        setting = read_setting(self.definition, given, _population(network), until)
        return setting._replace(closure=check_closure(closure))

    def started_by(self, start: object, values: Mapping[str, Any]) -> "Model":
        """Return the model for a call. One with a `start` needs no values for the model's own."""
        if start is None or not self.start:
            return self
        declared = {parameter(symbol.name): symbol for symbol in self.definition.declared}
        plain = Model({pair: rate.xreplace(declared) for pair, rate in self.rates.items()})
        unused = {*self.parameters} - {*plain.parameters}
        if given := sorted(unused & values.keys()):
            warn(
                f"{given[0]} has no effect, since start= replaces the model's own starting shares."
            )
            return self
        plain._defaults = {name: x for name, x in self._defaults.items() if name not in unused}
        return plain

    @property
    def _without_a_start(self) -> dict[str, Any]:
        """The defaults, with 0 for any parameter that only the starting shares use."""
        in_rates = set().union(*(each.parameters for each in self.definition.transitions))
        return dict.fromkeys({*self.parameters} - in_rates, 0) | self._defaults

    def own_argument(self, name: str, value: Any, values: dict[str, Any]) -> Any:
        """Return an argument, unless a parameter has its name. Then it goes into `values`."""
        if name not in self.parameters:
            return value
        if value is not None:
            values[name] = value
        return None

    def solve(
        self,
        network: Network | None = None,
        until: float | None = None,
        start: StartShares = None,
        *,
        closure: str | None = None,
        **values: ArrayLike,
    ) -> Paths:
        """Solve the equations for the share of each degree class that is in each state.

        Parameters
        ----------
        network : Network, optional
            By default the population is well mixed, with k = ⟨k⟩ = 1.
        until : float
            The last time.
        start : dict, optional
            The share of people in some states at t = 0: a number, or one for each degree class.
            The rest are in the first state.
        closure : {"mean-field", "pair", "ame"}, optional
            The mean field (the default), the pair approximation, or the approximate master
            equations. Each is slower than the one before, and usually closer to `simulate`. They
            may have 50,000, 1,000,000 and 250,000 unknowns. With no network they are the same.
        **values
            For parameters: a number, or one for each degree class.

        Returns
        -------
        Paths

        Warns
        -----
        BassymWarning
            If a rate is not linear in the contacts, and there is no network or no closure is named.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.models.churn.solve(bs.power_law(), until=10, delta=0.1, closure="pair")
        <Paths: pair approximation, power law, γ = 2, uncorrelated; shares at t = 10: ...>
        """
        closure = self.own_argument("closure", closure, values)
        setting = self.started_by(start, values).setting(network, until, values, closure)
        paths = solver.solve(setting, start)
        warn_of_nonlinear_rates(paths.system.setting, closure is not None)
        warn_of_near_extinction(paths)
        return paths

    def simulate(
        self,
        graph: GraphLike,
        until: float | None = None,
        start: StartPeople = None,
        runs: int = 100,
        seed: Seed = 0,
        n_jobs: int = 1,
        *,
        weight: Hashable | None = None,
        directed: bool = False,
        times: ArrayLike | None = None,
        **values: ArrayLike | Mapping[Any, float],
    ) -> "Runs":
        """Run the exact random process on a graph, in continuous time.

        Parameters
        ----------
        graph : networkx graph or SciPy sparse matrix
            It is simplified as in `Network.from_graph`.
        until : float
            The last time.
        start : dict, optional
            For some states, a list of nodes, or a share of the people that is drawn afresh in each
            run. The rest are in the first state.
        runs : int
            One run may have 10,000,000 events, and all together 40,000,000. With `times`, one run
            may have 100,000,000, and there is no limit on their sum.
        seed : int, numpy.random.Generator or None
            A seed gives the same runs whatever `n_jobs` and the order of nodes and edges are.
        n_jobs : int
            The number of joblib workers; -1 for all cores.
        weight : str, optional
            The edges' attribute that holds the strength of each tie. `contacts` and `k` are then
            sums of the weights coming into a person, and `beta` is q over the mean of that k.
        directed : bool
            An edge from u to v makes u a contact of v, and not the reverse.
        times : array_like, optional
            Keep each run's shares and entries at these times, and no events, to save memory. A
            seed gives the same runs with and without it.
        **values
            For parameters: a number; one for each of the graph's degrees, in increasing order; or
            a dict or Series with one for every node. A Series as long as the list of degrees goes
            by degree.

        Returns
        -------
        Runs

        Notes
        -----
        The first call compiles the model's rates, which serves for all values. An event then costs
        O(k log n), for a person of degree k among n.

        Examples
        --------
        >>> import bassym as bs, networkx as nx
        >>> bs.models.churn.simulate(nx.cycle_graph(50), until=20, runs=10)
        <Runs: 10 on 50 nodes, with ... events; mean shares at t = 20: ...>
        >>> aimed = {"ann": 9, "bob": 0}
        >>> bs.models.bass.simulate(nx.Graph([("ann", "bob")]), until=5, times=[2, 5], p=aimed, q=0)
        <Runs: 100 on 2 nodes, kept at 2 times; mean shares at t = 5: new 0.5, adopter 0.5>
        """
        from bassym.models.simulating import simulation  # This loads numba and networkx.

        times = self.own_argument("times", times, values)
        model = self.started_by(start, values)
        given = {**model.defaults, **values}
        return simulation.simulate(
            model.definition,
            given,
            graph,
            until,
            start,
            runs,
            seed,
            n_jobs,
            weight,
            directed,
            times,
        )

    def sweep(
        self,
        network: Network | Iterable[Network] | Mapping[Any, Network] | None = None,
        until: float | None = None,
        start: StartShares = None,
        n_jobs: int = 1,
        *,
        closure: str | Iterable[str] | None = None,
        **values: ArrayLike,
    ) -> "pd.DataFrame":
        """Solve for every combination of the given values.

        Parameters
        ----------
        network : Network, or a list or dict of them, optional
            With a list or dict, the table's column `network` holds their names, or the dict's keys.
        until, start
            As for `solve`.
        n_jobs : int
            The number of joblib workers; -1 for all cores.
        closure : str or list of str, optional
            As for `solve`. If it is given, the table has a column `closure`. A table without one
            is of the mean field, as its `attrs["closure"]` says.
        **values
            One value or a list, for at most 100,000 combinations. To give a value for each degree
            class, put that array in a list.

        Returns
        -------
        pandas.DataFrame
            A row for each combination: the parameters, and results for each state. For a state
            "user", `user_final` is its share at `until`. `user_peak_time`, `user_peak_height`,
            `user_width`, `user_steepness` and `user_takeoff` describe the peak of its inflow. A
            combination that fails has its reason in `error`, and a doubtful one in `warning`.

        Examples
        --------
        >>> import bassym as bs
        >>> table = bs.models.churn.sweep(until=40, delta=[0.1, 0.2])
        >>> table["user_peak_time"].round(2).tolist()
        [5.99, 5.69]
        """
        from bassym.models import sweeps  # This loads pandas.

        closure = self.own_argument("closure", closure, values)
        networks = WELL_MIXED if network is None else network
        model = self.started_by(start, values)
        return sweeps.sweep(
            model.definition, model.defaults, values, networks, until, start, closure, n_jobs
        )

    def fit(
        self,
        series: "SeriesLike",
        state: States | Mapping[Hashable, States],
        free: Iterable[str] | None = None,
        network: Network | None = None,
        method: str = "increments",
        *,
        counts: str | Mapping[Hashable, str] | None = None,
        market: float | None = None,
        cumulative: bool = False,
        keep_zeros: bool = False,
        start: StartShares = None,
        closure: str | None = None,
        **values: ArrayLike,
    ) -> "ModelFit":
        """Estimate some parameters, and the market, from data. The unit of time is one period.

        Parameters
        ----------
        series : list, array or pandas object
            A count for each of equally long periods. Or a table of several such series, as a
            DataFrame or a dict. A table, or a series of members, may have missing values.
        state : str, list of str, or dict
            The state that is counted, or several to count together. For a table, a dict that ties
            each column to its state or states.
        counts : {"entries", "members"} or dict, optional
            Whether a value is how many entered the state during a period (the default), or how
            many are in it at the period's end. A dict says so column by column.
        free : list of str, optional
            The parameters to fit, by default all. The others keep their values.
        network, start, closure
            As for `solve`.
        method : {"increments", "cumulative", "density"}
            Least squares on each period's entries, on their running total, or on the inflow at
            the end of each period. Members are always compared as they are.
        market, cumulative, keep_zeros
            As for `bassym.fit`. The market is the number of people, in the unit of the sales.
        **values
            For parameters. A free one starts from its value, and from a few points around it.

        Returns
        -------
        ModelFit
            For a table, `series[column]` is the fit of one column.

        Warns
        -----
        BassymWarning
            If the fit is poor, or the data say little about an estimate.

        Examples
        --------
        >>> import bassym as bs
        >>> fit = bs.models.bass.fit([2, 5, 11, 20, 24, 19, 9], "adopter", free=["p", "q"])
        >>> round(fit.values["q"], 2), round(fit.market)
        (1.01, 96)
        >>> active = [34, 78, 130, 191, 256, 320, 378, 425, 458, 478, 484, 479, 466, 447]
        >>> fit = bs.models.churn.fit(active, "user", counts="members")
        >>> round(fit.values["delta"], 1), round(fit.market, -2)
        (0.1, 1000.0)
        """
        from bassym.models import fitted  # This loads pandas.

        closure = self.own_argument("closure", closure, values)
        counts = self.own_argument("counts", counts, values)
        model = self.started_by(start, values)
        setting = model.setting(network, 1, values, closure)  # The series sets the time.
        warn_of_nonlinear_rates(setting, closure is not None)
        return fitted.fit(
            setting, start, series, state, counts, free, method, market, cumulative, keep_zeros
        )

    def system(self, network: Network | None = None, **values: Any) -> list[sp.Eq]:
        """Write out the mean field, with an equation for each degree class and state.

        Parameters
        ----------
        network : Network, optional
            At most 30 classes. Its numbers are exact fractions if it has such, as a graph or a
            power law with a whole γ does. By default the population is well mixed.
        **values
            For parameters: a number, one for each class, or a SymPy expression. The others stay
            symbols, whatever the model's defaults are.

        Returns
        -------
        list of sympy.Eq
            Class by class, and within a class in the order of `states`. The unknowns are functions
            of t alone, and `equation.lhs.expr` is one.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.models.churn.system(delta=0.1)[2]
        Eq(Derivative(X('former'), t), X('user')/10)
        """
        from bassym.models.analysis import written_out

        population = _population(network)
        equations = written_out.system(self.definition, population, values)
        self._warn_of_a_single_contact(network)
        return equations

    def steady_states(self, **values: Any) -> "SteadyStates":
        """Find the shares at which a well-mixed population stays, and when each is stable.

        Parameters
        ----------
        **values
            For parameters. The others stay symbols, and are taken to be above 0 unless their
            defaults are negative. So give `p=0` to see the case with no advertising.

        Returns
        -------
        list of SteadyState
            Each has `shares`, the conditions `exists` and `stable`, and `free`, which lists the
            free shares if it is a family.

        Raises
        ------
        InputError
            If a rate depends on t or is not a ratio of polynomials in the shares, or if the
            formulas are out of reach, as the roots of a cubic in symbols are.

        Examples
        --------
        >>> from bassym.symbolic import beta, contacts
        >>> delta = sp.Symbol("delta")
        >>> sis = Model({("new", "user"): beta * contacts("user"), ("user", "new"): delta})
        >>> [(each.shares["user"], each.stable) for each in sis.steady_states()]
        [(0, delta > q), ((-delta + q)/q, q > delta)]
        """
        from bassym.models.analysis import steady_states

        found = steady_states.steady_states(self.definition, self._defaults, values)
        self._warn_of_a_single_contact(None)
        return found

    def reproduction_number(
        self, state: States, network: Network | str | None = None, **values: Any
    ) -> sp.Expr:
        """Return R₀: how many people one spreader persuades, if everyone else is still new.

        A small seed grows in the mean field if R₀ > 1. It counts word of mouth alone, and with
        advertising a product spreads whatever R₀ is.

        Parameters
        ----------
        state : str or list of str
            The state that spreads. Stages that lead to it, and later ones that persuade too, are
            included whether or not they are named.
        network : Network or "uncorrelated", optional
            By default the population is well mixed. "uncorrelated" gives a formula in
            `mean_degree` and `mean_square_degree`, from `bassym.symbolic`.
        **values
            For parameters. The others stay symbols. If the rates do not separate from the degree,
            a Network needs values for all that matter.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.models.churn.reproduction_number("user")
        q/delta
        >>> bs.models.churn.reproduction_number("user", bs.power_law(2, 15)).n(4)
        2.153*q/delta
        """
        return self.next_generation(state, network, **values).reproduction_number

    def next_generation(
        self, state: States, network: Network | str | None = None, **values: Any
    ) -> "NextGeneration":
        """Show the matrices F and V from which `reproduction_number`, with these arguments, comes.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.models.churn.next_generation("user")
        states: user
        F = [[q]]
        V = [[delta]]
        R₀ = q/delta
        """
        from bassym.models.analysis import reproduction

        found = reproduction.next_generation(self.definition, state, network, values)
        self._warn_of_a_single_contact(network)
        return found

    def critical_value(
        self,
        parameter: str,
        state: States,
        /,
        network: Network | None = None,
        *,
        closure: str | None = None,
        **values: ArrayLike,
    ) -> float:
        """Find the value of a parameter at which a small seed just fails to grow.

        Parameters
        ----------
        parameter : str
            The search covers values above 0. It starts at the parameter's default, or at a value
            in the call, and gives the nearest threshold.
        state : str or list of str
            As for `reproduction_number`.
        network, closure, **values
            As for `solve`. The defaults are used.

        Raises
        ------
        InputError
            If there is no threshold: advertising starts the spread anyway, nobody ever stops
            persuading, or the parameter has no effect.

        Examples
        --------
        >>> import bassym as bs
        >>> net, churn = bs.power_law(2, 15), bs.models.churn
        >>> round(churn.critical_value("q", "user", net, p=0, delta=0.2), 4)
        0.0929
        >>> round(churn.critical_value("q", "user", net, closure="pair", p=0, delta=0.2), 4)
        0.1666
        """
        from bassym.models.analysis import critical

        closure = self.own_argument("closure", closure, values)
        if isinstance(network, str) and network == "uncorrelated":
            raise InputError(
                'A critical value is a number, so it needs a Network. With "uncorrelated", solve '
                "for the value at which reproduction_number is 1."
            )
        name = check_parameter(self.definition, str(parameter))
        values.setdefault(name, self._defaults.get(name, 1.0))
        setting = self.setting(network, 1, self._without_a_start | values, closure)
        warn_of_nonlinear_rates(setting, closure is not None)
        return critical.critical_value(setting, name, state)

    def _warn_of_a_single_contact(self, network: object) -> None:
        if network is None:
            setting = Setting(self.definition, {}, WELL_MIXED, until=1)
            warn_of_nonlinear_rates(setting, is_closure_named=True)

    def __repr__(self) -> str:
        lines = [
            f"  {each.source} → {each.target}: {each.text}" for each in self.definition.transitions
        ]
        for state, share in self.start.items():
            lines.append(f"  {state} starts with the share {sp.sstr(share, full_prec=False)}")
        values = [
            f"{name} = {source.literal(self._defaults[name])}" if name in self._defaults else name
            for name in self.parameters
        ]
        return "\n".join(["Model", *lines, f"  parameters: {', '.join(values) or 'none'}"])

    def _repr_svg_(self) -> str:
        return diagram.diagram(self.definition)
