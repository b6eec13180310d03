"""The Bass curve on a clock that makes p + q equal to 1, so that ln(q/p) is its only shape."""

import sympy as sp

from bassym.symbolic import classic as bass
from bassym.symbolic import numeric
from bassym.symbolic.symbols import p, q, t

_log_ratio = sp.Symbol("r", real=True)
_RATES = {p: 1 / (1 + sp.exp(_log_ratio)), q: 1 / (1 + sp.exp(-_log_ratio))}

# These functions all take ln(q/p) as their last argument.
rates = numeric(tuple(_RATES.values()), _log_ratio)
adopted_at = numeric(bass.adopted.xreplace(_RATES), t, _log_ratio)
clock_at = numeric(bass.time_to.xreplace(_RATES), bass.F, _log_ratio)
growth_at = numeric(bass.growth.xreplace(_RATES), bass.F, _log_ratio)
peak_clock = numeric(bass.peak_time.xreplace(_RATES), _log_ratio)
