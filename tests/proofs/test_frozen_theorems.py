"""A theorem cannot be changed after its verdict."""

import copy
import operator
from dataclasses import FrozenInstanceError, replace

import pytest
import sympy as sp

from bassym.proofs import Draft, Every, Theorem, ge, gt
from bassym.proofs.claims import Step

x, y = sp.symbols("x y", real=True)
j = sp.Symbol("j", integer=True)

CHANGES = {
    "set": lambda values: operator.setitem(values, x, 5),
    "delete": lambda values: operator.delitem(values, x),
    "merge": lambda values: operator.ior(values, {x: 5}),
    "update": lambda values: values.update({x: 5}),
    "setdefault": lambda values: values.setdefault(y, 5),
    "pop": lambda values: values.pop(x),
    "popitem": lambda values: values.popitem(),
    "clear": lambda values: values.clear(),
}


def refutation():
    return Draft("test", "").refuted(gt(x, 0), {x: -1})


def squares():
    proof = Draft("test", "")
    return proof, proof.proves(proof.instance(proof.show(ge(x**2, 0)), {x: y}))


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_values_cannot_be_changed(change):
    for values in (refutation().counterexample, squares()[1].steps[-1].hint[0]):
        with pytest.raises(TypeError, match="cannot be changed"):
            change(values)


def test_values_still_read_as_a_dict():
    theorem = refutation()
    values = theorem.counterexample
    assert repr(values) == "{x: -1}"
    assert copy.deepcopy(values) == {x: -1}
    assert (x + 1).subs(values) == 0
    assert theorem.status == "refuted"
    assert replace(theorem, counterexample=values | {x: sp.S.One}).status == "undecided"


@pytest.mark.parametrize("name", ["statement", "status", "failure", "rests_on", "witness"])
def test_no_attribute_can_be_set(name):
    with pytest.raises(FrozenInstanceError):
        setattr(refutation(), name, None)


def test_neither_the_draft_nor_a_list_of_steps_reaches_the_theorem():
    proof, theorem = squares()
    before = repr(theorem)
    proof.steps[-1].hint[0][x] = 2 * y
    proof.steps.clear()
    theorem.rests_on.clear()
    assert theorem.rests_on == [(), (1,)]
    assert repr(theorem) == before


def test_a_theorem_copies_the_lists_that_it_is_given():
    ends, given, statement = [j, 1, 2], [], [ge(x**2, 0)]
    assumptions = [Every(ge(x, j), [ends])]
    steps = [Step("sign", statement[0], given)]
    theorem = Theorem("test", "", statement, assumptions, steps)
    assert theorem.status == "proved"
    before = repr(theorem)
    ends[2] = 9
    for each in (given, statement, assumptions):
        each.append(gt(y, 0))
    steps.clear()
    assert repr(theorem) == before
