"""The Bass model of innovation diffusion on networks: derived in SymPy, run in NumPy.

Examples
--------
>>> import bassym as bs
>>> curve = bs.solve(bs.power_law(gamma=2, max_degree=15), p=0.03, q=0.4)
>>> round(curve.peak().time, 2)
4.12
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bassym import symbolic
from bassym.dynamics.closed_form import classic
from bassym.dynamics.curve import Curve
from bassym.dynamics.peaks import Peak
from bassym.dynamics.solver import solve
from bassym.errors import BassymWarning, InputError, SolverError
from bassym.networks.families import power_law
from bassym.networks.network import Network
from bassym.studies.advertising import hub_advertising
from bassym.symbolic import equations

__version__ = "0.1.0"

if TYPE_CHECKING:
    from bassym.dynamics.simulation import Simulation, simulate
    from bassym.fitting.early_warning import adoption_series, hub_lead, infer_from_peak
    from bassym.fitting.fitted import Fit
    from bassym.fitting.least_squares import fit
    from bassym.proofs.catalogue import prove
    from bassym.proofs.theorem import Theorem
    from bassym.readers.graphs import read_graph
    from bassym.readers.series import read_series
    from bassym.studies.kernels import check_kernel
    from bassym.studies.optimum import best_advertising
    from bassym.studies.paper import reproduce
    from bassym.studies.sweeps import sweep
    from bassym.views.charts.paper_figures import paper_figure
    from bassym.views.charts.plotting import plot
    from bassym.views.panels.decisions import explore_advertising, explore_fit
    from bassym.views.panels.explorer import explore, explore_classic
    from bassym.views.panels.spread import explore_spread

# These load pandas, matplotlib, networkx or ipywidgets, which a first solve does not need.
_LOADED_ON_USE = {
    "sweep": "studies.sweeps",
    "Fit": "fitting.fitted",
    "fit": "fitting.least_squares",
    "read_series": "readers.series",
    "best_advertising": "studies.optimum",
    "infer_from_peak": "fitting.early_warning",
    "adoption_series": "fitting.early_warning",
    "hub_lead": "fitting.early_warning",
    "explore_fit": "views.panels.decisions",
    "explore_advertising": "views.panels.decisions",
    "Simulation": "dynamics.simulation",
    "simulate": "dynamics.simulation",
    "read_graph": "readers.graphs",
    "explore_spread": "views.panels.spread",
    "Theorem": "proofs.theorem",
    "check_kernel": "studies.kernels",
    "prove": "proofs.catalogue",
    "explore": "views.panels.explorer",
    "explore_classic": "views.panels.explorer",
    "paper_figure": "views.charts.paper_figures",
    "plot": "views.charts.plotting",
    "reproduce": "studies.paper",
}

__all__ = [
    "BassymWarning",
    "Curve",
    "Fit",
    "InputError",
    "Network",
    "Peak",
    "Simulation",
    "SolverError",
    "Theorem",
    "adoption_series",
    "best_advertising",
    "check_kernel",
    "classic",
    "equations",
    "explore",
    "explore_advertising",
    "explore_classic",
    "explore_fit",
    "explore_spread",
    "fit",
    "hub_advertising",
    "hub_lead",
    "infer_from_peak",
    "paper_figure",
    "plot",
    "power_law",
    "prove",
    "read_graph",
    "read_series",
    "reproduce",
    "simulate",
    "solve",
    "sweep",
    "symbolic",
]


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'bassym' has no attribute {name!r}")
    return getattr(import_module(f"bassym.{_LOADED_ON_USE[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
