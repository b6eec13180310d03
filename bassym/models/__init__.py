"""Diffusion models that users write in SymPy, and a few ready ones to start from.

Examples
--------
>>> churn.states, churn.parameters
(('new', 'user', 'former'), ('delta', 'p', 'q'))
"""

from bassym.models.ready import bass, bass_sir, churn, fading_advertising, rivals, threshold

__all__ = ["bass", "bass_sir", "churn", "fading_advertising", "rivals", "threshold"]
