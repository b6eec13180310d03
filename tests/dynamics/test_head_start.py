"""People who have adopted at the launch, in the equations."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import bassym as bs
from bassym.dynamics import reduction

NETWORK, TIMES = bs.power_law(2, 15), [2, 5, 10, 20]


@pytest.mark.parametrize(
    ("adopted", "closure", "expected"),
    [
        (0.05, "mean-field", [0.20458294, 0.54265083, 0.84762453, 0.98348061]),
        (0.05, "edge", [0.17933906, 0.43413733, 0.71581845, 0.90653275]),
        (np.eye(15)[-1], "mean-field", [0.12599339, 0.46433609, 0.81862569, 0.98030519]),
    ],
)
def test_reference_values(adopted, closure, expected):
    curve = bs.solve(NETWORK, closure=closure, adopted=adopted)
    np.testing.assert_allclose(curve.adopted(TIMES), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize(("p", "q", "start"), [(0.03, 0.4, 0.05), (0, 0.4, 1e-6), (0.1, 0.3, 0.6)])
def test_classic_against_an_integrator_and_a_regular_network(p, q, start):
    curve = bs.classic(p, q, adopted=start)
    path = solve_ivp(
        lambda t, F: (1 - F) * (p + q * F), (0, 20), [start], t_eval=TIMES, rtol=1e-11, atol=1e-18
    )
    np.testing.assert_allclose(curve.adopted(TIMES), path.y[0], rtol=1e-8)
    regular = bs.solve(bs.Network([4], [1]), p, q, adopted=start)
    np.testing.assert_allclose(regular.to_frame(), curve.to_frame(), rtol=1e-5, atol=1e-9)
    assert curve.time_to([0, start]).tolist() == regular.time_to([0, start]).tolist() == [0, 0]
    if peak := curve.peak():
        assert vars(regular.peak()) == pytest.approx(vars(peak), rel=1e-6, nan_ok=True)
    assert (peak is None) == (regular.peak() is None) == (start > 0.5)


def test_without_advertising_the_edge_closure_reaches_only_the_seeds_components():
    couples = bs.solve(bs.Network([1], [1]), p=0, closure="edge", adopted=0.1)
    assert couples.adopted(np.inf) == pytest.approx(1 - 0.9**2)
    assert couples.time_to(0.2) == np.inf


@pytest.mark.parametrize("shape", [lambda k: k / 1000, lambda k: 1.0 * (k == 333)])
def test_a_large_network_matches_all_its_classes(shape, monkeypatch):
    network = bs.power_law(2.5, 500, "assortative")
    quick = bs.solve(network, p=0, adopted=shape(network.degrees)).adopted(TIMES)
    monkeypatch.setattr(reduction, "reductions", lambda system: ())
    full = bs.solve(network, p=0, adopted=shape(network.degrees)).adopted(TIMES)
    np.testing.assert_allclose(quick, full, atol=1e-6)


@pytest.mark.parametrize("options", [{"p": 0, "q": 0, "adopted": 0.2}, {"adopted": 1}])
def test_curves_that_never_move(options):
    for curve in (bs.classic(**options), bs.solve(NETWORK, **options)):
        frame = curve.to_frame()
        assert frame.adopted.tolist() == pytest.approx([options["adopted"]] * 201)
        assert not frame.rate.any()
        assert curve.peak() is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"adopted": 5}, "from 0 to 1"),
        ({"adopted": [0.1, 0.2]}, "adopted"),
        ({"adopted": np.nan}, "nan"),
        ({"p": 0}, "nobody ever adopts.*adopted="),
    ],
)
def test_bad_input(options, message):
    for call in (bs.classic, lambda **given: bs.solve(NETWORK, **given)):
        with pytest.raises(bs.InputError, match=message):
            call(**options)
