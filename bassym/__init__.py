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
