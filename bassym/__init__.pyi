# Every public name. lazy-loader reads this list, and so do type checkers.

from . import models as models
from . import proofs as proofs
from . import symbolic as symbolic
from .dynamics.closed_form import classic as classic
from .dynamics.curve import Curve as Curve
from .dynamics.peaks import Peak as Peak
from .dynamics.simulation import Simulation as Simulation
from .dynamics.simulation import simulate as simulate
from .dynamics.solver import solve as solve
from .errors import BassymWarning as BassymWarning
from .errors import InputError as InputError
from .errors import SolverError as SolverError
from .fitting.adoptions.fitted import AdoptionFit as AdoptionFit
from .fitting.adoptions.fitting import fit_adoptions as fit_adoptions
from .fitting.early_warning import adoption_series as adoption_series
from .fitting.early_warning import hub_lead as hub_lead
from .fitting.early_warning import infer_from_peak as infer_from_peak
from .fitting.fitted import Fit as Fit
from .fitting.least_squares import fit as fit
from .models.model import Model as Model
from .networks.families import barabasi_albert as barabasi_albert
from .networks.families import power_law as power_law
from .networks.network import Network as Network
from .proofs.catalogue import prove as prove
from .proofs.theorem import Theorem as Theorem
from .readers.graphs import read_graph as read_graph
from .readers.series import read_series as read_series
from .studies.advertising import hub_advertising as hub_advertising
from .studies.kernels import check_kernel as check_kernel
from .studies.optimum import best_advertising as best_advertising
from .studies.paper import reproduce as reproduce
from .studies.seeds import best_seeds as best_seeds
from .studies.seeds import compare_seeds as compare_seeds
from .studies.sweeps import sweep as sweep
from .symbolic import equations as equations
from .views.charts.paper_figures import paper_figure as paper_figure
from .views.charts.plotting import plot as plot
from .views.panels.decisions import explore_advertising as explore_advertising
from .views.panels.decisions import explore_fit as explore_fit
from .views.panels.explorer import explore as explore
from .views.panels.explorer import explore_classic as explore_classic
from .views.panels.seeds import explore_seeds as explore_seeds
from .views.panels.spread import explore_spread as explore_spread

__version__: str
