"""What the fuzzer has found in the checker, each reduced to a small case."""

import pytest
import sympy as sp

from bassym.errors import InputError
from bassym.proofs import Draft, Total, define, eq, ge, gt, le
from bassym.proofs.checker import verdict

x, y = sp.symbols("x y", real=True)

# Values that SymPy refuses to compare, inside the condition of a Piecewise.
PARTLY_UNDEFINED = {
    "a branch divides by 0": sp.Piecewise((1, y > 0), (0, True)),
    "no branch applies": sp.Piecewise((1, y > 0)),
}
SIGN_OF_RECIPROCAL = sp.Piecewise((1, 1 / x > 0), (-1, True))
SQUARED_SIGN = sp.Pow(SIGN_OF_RECIPROCAL, 2, evaluate=False)


@pytest.mark.parametrize(("scale", "status"), [(1, "proved"), (y, "proved"), (-y, "undecided")])
def test_a_numerator_may_be_a_number_in_disguise(scale, status):
    proof = Draft("test", "test", gt(x, 0), gt(y, 0))
    step = proof.show(le(scale * x / (x + 1), scale * (x + 1) / (x + 2)))
    assert verdict(proof.proves(step)).status == status


def test_an_instance_of_a_minimum_of_three():
    proof = Draft("test", "test")
    general = proof.show(le(sp.Min(1, x, y), y))
    assert verdict(proof.proves(proof.instance(general, {x: sp.Rational(1, 2)}))).status == "proved"


def instance_at(formula, value):
    proof = Draft("test", "test")
    general = proof.show(eq(formula, 1), given=gt(x, 0))
    return proof.proves(proof.instance(general, {x: value}))


@pytest.mark.parametrize("value", PARTLY_UNDEFINED.values(), ids=PARTLY_UNDEFINED)
def test_an_instance_may_put_a_piecewise_in_a_condition(value):
    status, reason = verdict(instance_at(SIGN_OF_RECIPROCAL, value))
    assert status == "undecided"
    assert reason.startswith("step 2")


@pytest.mark.parametrize("value", PARTLY_UNDEFINED.values(), ids=PARTLY_UNDEFINED)
def test_an_instance_that_sympy_cannot_write_is_an_input_error(value):
    with pytest.raises(InputError, match="SymPy cannot write"):
        instance_at(SQUARED_SIGN, value)


@pytest.mark.parametrize("value", PARTLY_UNDEFINED.values(), ids=PARTLY_UNDEFINED)
def test_a_refusal_that_sympy_cannot_write_is_still_a_refusal(value):
    logarithm = define("L(%s)", "L(%s)", sp.log(SQUARED_SIGN - 2), x)
    proof = Draft("test", "test", gt(y, 0))
    status, reason = verdict(proof.proves(proof.show(ge(logarithm(value), 0))))
    assert status == "undecided"
    assert "SymPy cannot write" in reason


def test_a_definition_that_sympy_cannot_rebuild_is_an_input_error():
    j = sp.Symbol("j", integer=True)
    undefined = sp.Max(j, sp.Pow(0, -1, evaluate=False), evaluate=False)
    with pytest.raises(InputError, match="SymPy cannot work with"):
        define("S", "S", Total(undefined, (j, 1, 3)))
