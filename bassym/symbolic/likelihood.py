"""The likelihood of people's adoption times on a graph."""

import sympy as sp

from bassym.symbolic.model import exposure, person_rate
from bassym.symbolic.symbols import beta, p

# The total time that people waited, and that arcs led from an adopter to one who waited.
waiting_time, exposed_time = sp.symbols("W X", real=True)

# The log-likelihood has this term for each adopter, with their exposure as they adopted,
at_adoption = sp.log(person_rate)
# less the hazard that everyone had gathered until they adopted or the study ended.
total_hazard = (
    person_rate.subs(exposure, 0) * waiting_time + person_rate.diff(exposure) * exposed_time
)

RATES = (p, beta)
at_adoption_slopes = tuple(map(at_adoption.diff, RATES))
total_hazard_slopes = tuple(map(total_hazard.diff, RATES))
