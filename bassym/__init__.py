"""The Bass model of innovation diffusion on networks: derived in SymPy, run in NumPy.

Examples
--------
>>> import bassym as bs
>>> curve = bs.solve(bs.power_law(gamma=2, max_degree=15), p=0.03, q=0.4)
>>> round(curve.peak().time, 2)
4.12
"""

import lazy_loader

__version__ = "0.1.0"

# The public names are in __init__.pyi. Each is imported on first use, so that a first solve does
# not wait for pandas, matplotlib, networkx or ipywidgets.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
