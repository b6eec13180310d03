import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.symbolic import gamma, model, numeric, p, q, t
from tests.support import MIXINGS


def test_changing_the_symbolic_equation_changes_the_numbers(monkeypatch):
    network = bs.power_law()
    usual, doubled = bs.solve(network, q=0.4).peak(), bs.solve(network, q=0.8).peak()
    changed = model.hazard_rate.subs(model.exposure, 2 * model.exposure)
    monkeypatch.setitem(model.CLOSURES, "mean-field", model.mean_field(changed))
    result = bs.solve(network, q=0.4).peak()
    assert result.time == pytest.approx(doubled.time, abs=1e-7)
    assert result.time < usual.time - 1


def test_no_code_is_generated_for_a_larger_network():
    bs.solve(bs.power_law(2, 15, "assortative")).peak()
    generated = numeric.cache_info().misses
    bs.solve(bs.power_law(2.5, 500, "assortative")).peak()
    assert numeric.cache_info().misses == generated


def test_a_symbol_without_an_argument_is_refused():
    with pytest.raises(TypeError, match="q"):
        numeric(p + q, p)


@pytest.mark.parametrize("mixing", MIXINGS)
@pytest.mark.parametrize("exponent", [1, 2.5])
def test_exact_and_numeric_matrices_agree(mixing, exponent):
    exact = np.array(bs.symbolic.matrix(4, exponent, mixing), dtype=float)
    np.testing.assert_allclose(bs.power_law(exponent, 4, mixing).conditional, exact, atol=1e-14)


@pytest.mark.parametrize("mixing", MIXINGS)
def test_gamma_can_stay_a_symbol(mixing):
    matrix = bs.symbolic.matrix(4, mixing=mixing)
    assert matrix.free_symbols == {gamma}
    assert matrix.subs(gamma, 2) == bs.symbolic.matrix(4, 2, mixing)


def test_the_assortative_matrix_by_hand():
    by_hand = sp.Matrix([[3, 2, 1], [2, 2, 2], [1, 2, 3]]) / 6
    assert bs.symbolic.matrix(3, 1, "assortative") == by_hand


def test_the_explicit_system_gives_the_solver_s_rates():
    curve = bs.solve(bs.power_law(2, 4, "assortative"), p=[0.01, 0.02, 0.03, 0.04], q=0.5)
    values = {q: 0.5}
    for n in range(1, 5):
        values[sp.Function(f"G_{n}")(t)] = curve.adopted(3, degree=n)
        values[sp.Symbol(f"p_{n}", real=True)] = n / 100
    for n, equation in enumerate(bs.symbolic.system(4, 2, "assortative"), 1):
        assert float(equation.rhs.xreplace(values)) == pytest.approx(curve.rate(3, degree=n))


def test_equations_are_typeset():
    assert r"\sum_{h=1}^{N}" in bs.equations()._repr_latex_()


@pytest.mark.parametrize(
    "arguments", [(10**6,), (3, "2+2"), (3, 2, "odd"), (3, 2, "assortative", 0)]
)
def test_bad_arguments_for_an_exact_matrix(arguments):
    with pytest.raises(bs.InputError):
        bs.symbolic.matrix(*arguments)
