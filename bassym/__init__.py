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
    from bassym.proofs.catalogue import prove
    from bassym.proofs.theorem import Theorem
    from bassym.readers.graphs import read_graph
    from bassym.studies.kernels import check_kernel
    from bassym.studies.paper import reproduce
    from bassym.views.explorer import explore, explore_classic
    from bassym.views.paper_figures import paper_figure
    from bassym.views.plotting import plot
    from bassym.views.spread import explore_spread

# These load pandas, matplotlib, networkx or ipywidgets, which a first solve does not need.
_LOADED_ON_USE = {
    "Simulation": "dynamics.simulation",
    "simulate": "dynamics.simulation",
    "read_graph": "readers.graphs",
    "explore_spread": "views.spread",
    "Theorem": "proofs.theorem",
    "check_kernel": "studies.kernels",
    "prove": "proofs.catalogue",
    "explore": "views.explorer",
    "explore_classic": "views.explorer",
    "paper_figure": "views.paper_figures",
    "plot": "views.plotting",
    "reproduce": "studies.paper",
}

__all__ = [
    "BassymWarning",
    "Curve",
    "InputError",
    "Network",
    "Peak",
    "Simulation",
    "SolverError",
    "Theorem",
    "check_kernel",
    "classic",
    "equations",
    "explore",
    "explore_classic",
    "explore_spread",
    "hub_advertising",
    "paper_figure",
    "plot",
    "power_law",
    "prove",
    "read_graph",
    "reproduce",
    "simulate",
    "solve",
    "symbolic",
]


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'bassym' has no attribute {name!r}")
    return getattr(import_module(f"bassym.{_LOADED_ON_USE[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
