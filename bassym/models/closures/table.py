"""The closures, by the names that users give."""

from bassym.models.closures.closure import Closure
from bassym.models.closures.mean_field_system import MeanFieldSystem

CLOSURES: dict[str, type[Closure]] = {"mean-field": MeanFieldSystem}
