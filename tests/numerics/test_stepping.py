import numpy as np
import pytest

import bassym as bs
from bassym.numerics import stepping
from bassym.numerics.stepping import Equations, step_through


@pytest.mark.parametrize("unknowns", [3, 80])
def test_the_second_method_takes_over_when_the_first_gives_up(unknowns, monkeypatch):
    monkeypatch.setattr(stepping, "_by_lsoda", lambda *_: None)
    rates, times = np.geomspace(1, 1e6, unknowns), np.linspace(0, 2, 5)
    values = step_through(Equations(lambda t, z: rates * (1 - z), 1), np.zeros(unknowns), times)
    np.testing.assert_allclose(values, -np.expm1(-rates * times[:, None]), rtol=0, atol=1e-6)


@pytest.mark.parametrize("unknowns", [3, 80])
@pytest.mark.parametrize("velocity", [lambda t, z: z * np.nan, lambda t, z: 1 + z**2])
def test_a_failure_is_a_solver_error_and_prints_nothing(velocity, unknowns, capfd):
    with np.errstate(all="ignore"), pytest.raises(bs.SolverError):
        step_through(Equations(velocity, 1), np.ones(unknowns), np.array([0.0, 5.0]))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("most_steps", "is_success"), [(500, True), (2, False)])
def test_lsoda_s_success_is_told_from_its_failure(most_steps, is_success, monkeypatch):
    fallbacks = []
    monkeypatch.setattr(stepping, "_MOST_STEPS", most_steps)
    monkeypatch.setattr(stepping, "_by_bdf", lambda *_: fallbacks.append(1) or np.ones((2, 1)))
    step_through(Equations(lambda t, z: -z, 1), np.ones(1), np.array([0.0, 5.0]))
    assert (not fallbacks) == is_success
