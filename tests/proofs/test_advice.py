"""Each test fails a step, reads the advice, and follows it to a proof."""

import pytest
import sympy as sp

from bassym.proofs import Draft, Every, Total, advice, eq, ge, gt, le

x, y, z = sp.symbols("x y z", real=True)
j, k, n = sp.symbols("j k n", integer=True)
f = sp.Function("f", real=True)


def advice_on(proof, claim):
    """Try to show the claim, and take that step back."""
    failure = proof.proves(proof.show(claim)).failure
    proof.steps.pop()
    return failure.partition(". Next, ")[2]


def assert_proved(proof, step):
    theorem = proof.proves(step)
    assert theorem.status == "proved", theorem.failure


def with_an_equation():
    proof = Draft("mine", "", n >= 1)
    proof.show(eq((x + 1) ** 2, x**2 + 2 * x + 1))
    total = Total(2 * j - 3, (j, 1, n))
    proof.telescope(total, n**2 - 2 * n, j**2 - 2 * j)
    return proof, total


def test_cite_only_the_equation_that_is_needed():
    proof, total = with_an_equation()
    claim = ge(total, -1)
    assert advice_on(proof, claim).startswith("cite step 2:")
    assert_proved(proof, proof.show(claim, 2))


def test_state_that_a_denominator_is_not_zero():
    proof, total = with_an_equation()
    claim = eq((total + 3) / (total + 2), 1 + 1 / (total + 2))
    assert advice_on(proof, claim).startswith(
        "state that the denominator 2 + Sum(2*j - 3, (j, 1, n)) is not 0 in an earlier step; "
        "there, cite step 2:"
    )
    proof.show(sp.Ne(total + 2, 0), 2)
    assert_proved(proof, proof.show(claim))


def test_split_into_cases():
    proof = Draft("mine", "")
    claim = ge(n * (n - 1), 0)
    assert advice_on(proof, claim) == "use cases on the sign of n"
    assert_proved(proof, proof.cases(claim, n))


def test_show_a_factor_s_sign_first():
    proof = Draft("mine", "", x >= 0)
    factor = sp.exp(x) - x - 1
    claim = ge(x * factor, 0)
    assert advice_on(proof, claim).startswith(
        "show the sign of a factor first, exp(x) - x - 1 >= 0, and cite that step"
    )
    rises = proof.derivative(ge(sp.exp(z), 1), sp.exp(y), (y, 0, z), given=[z >= 0])
    sign = proof.derivative(ge(factor, 0), sp.exp(z) - z, (z, 0, x), rises)
    assert_proved(proof, proof.show(claim, sign))


def test_termwise():
    proof = Draft("mine", "", n >= 1)
    claim = le(Total(1 / j**2, (j, 1, n)), Total(1 / j, (j, 1, n)))
    assert advice_on(proof, claim) == "use termwise over (j, 1, n)"
    assert_proved(proof, proof.termwise(claim, (j, 1, n)))


def test_telescope_to_the_other_side():
    proof = Draft("mine", "", n >= 1)
    total = Total(1 / (j * (j + 1)), (j, 1, n))
    assert advice_on(proof, eq(total, n / (n + 1))) == "use telescope with the primitive j/(j + 1)"
    assert_proved(proof, proof.telescope(total, n / (n + 1), j / (j + 1)))


def test_telescope_a_polynomial_and_cite_it():
    proof = Draft("mine", "", n >= 1)
    total = Total(2 * j - 1, (j, 1, n))
    assert advice_on(proof, ge(total, n)) == (
        "use telescope with the primitive j^2 for Sum(2*j - 1, (j, 1, n)) = n^2, and cite that step"
    )
    assert_proved(proof, proof.show(ge(total, n), proof.telescope(total, n**2, j**2)))


def test_derivative():
    proof = Draft("mine", "", x > 1)
    claim = le(sp.log(x), x - 1)
    assert (
        advice_on(proof, claim) == "use derivative with the function log(z) - z + 1 over (z, 1, x)"
    )
    assert_proved(proof, proof.derivative(claim, sp.log(z) - z + 1, (z, 1, x)))


def test_induction():
    proof = Draft("mine", "", n >= 0)
    assert advice_on(proof, ge(2**n, n + 1)) == "use induction on 2^j >= j + 1 over (j, 0, n)"
    assert_proved(proof, proof.induction(ge(2**j, j + 1), (j, 0, n)))


def test_an_assumption_about_every_index():
    every = Every(f(k) > 1, ((k, 1, n),))
    proof = Draft("mine", "", n >= 1, every)
    claim = gt(f(n), 0)
    assert advice_on(proof, claim) == "use assumption at k = n for f(n) > 1, and cite that step"
    assert_proved(proof, proof.show(claim, proof.assumption(every, {k: n})))


def test_a_guess_at_a_sum_of_squares():
    proof = Draft("mine", "")
    claim = ge(x**4 + y**4 + 2, 4 * x * y)
    assert advice_on(proof, claim).startswith("try writing the difference of the sides as a sum")
    proof.show(ge((x**2 - y**2) ** 2, 0))
    proof.show(ge((x * y - 1) ** 2, 0))
    assert_proved(proof, proof.show(claim))


def test_a_guess_at_a_derivative():
    proof = Draft("mine", "", x >= 0)
    claim = ge(sp.exp(x), 1 + x + x**2 / 2)
    assert advice_on(proof, claim).startswith("try derivative")
    u = sp.Symbol("u", real=True)
    rises = proof.derivative(ge(sp.exp(y), 1), sp.exp(u), (u, 0, y), given=[y >= 0])
    line = proof.derivative(ge(sp.exp(z), 1 + z), sp.exp(y) - y, (y, 0, z), rises, given=[z >= 0])
    assert_proved(proof, proof.derivative(claim, sp.exp(z) - z - z**2 / 2, (z, 0, x), line))


def test_a_guess_at_a_recurrence():
    rises = Every(f(k + 1) >= f(k), ((k, 0, n - 1),))
    proof = Draft("mine", "", n >= 0, rises)
    assert "induction if it is a recurrence" in advice_on(proof, ge(f(n), f(0)))
    each = proof.assumption(rises, {k: j}, given=[j >= 0, j <= n - 1])
    assert_proved(proof, proof.induction(ge(f(j), f(0)), (j, 0, n), each))


def test_a_guess_at_a_split():
    proof = Draft("mine", "", n >= 1)
    longer, shorter = (Total(1 / j, (j, 1, last)) for last in (n + 1, n))
    assert advice_on(proof, gt(longer, shorter)).startswith("try split")
    cut = proof.split(longer, shorter + 1 / (n + 1), [n])
    assert_proved(proof, proof.show(gt(longer, shorter), cut))


@pytest.mark.parametrize("claim", [gt(abs(x), x), eq(x * (1 / x + 1), x + 1)], ids=str)
def test_a_claim_that_is_false_or_undefined_gets_no_advice(claim):
    proof = Draft("mine", "")
    failure = proof.proves(proof.show(claim)).failure
    assert "in fact" in failure
    assert "Next" not in failure


def test_a_status_does_not_wait_for_advice(monkeypatch):
    monkeypatch.delattr(advice, "explained")
    proof = Draft("mine", "")
    assert proof.proves(proof.show(gt(x, 0))).status == "undecided"


def test_a_term_of_a_sum_is_quoted_in_the_writer_s_letters():
    proof = Draft("mine", "", n >= 1)
    failure = proof.proves(proof.show(gt(Total(1 / (k - j), (k, 1, n), (j, 1, n)), 0))).failure
    assert "show k - j != 0 for j from 1 to n for k from 1 to n, as needed for a div" in failure


def test_an_index_that_a_rule_makes_up_gets_a_letter():
    proof = Draft("mine", "", n >= 1)
    total = Total(k * j, (k, 1, n))
    failure = proof.proves(proof.swap(total, total)).failure
    assert "i*j (with i as the index of a sum) is not a sum" in failure


def test_a_term_that_may_be_undefined_is_pointed_out():
    proof = Draft("mine", "", n >= 1)
    claim = gt(Total(1 / (sp.exp(j) - j), (j, 1, n)), 0)
    assert advice_on(proof, claim).startswith("write the term so that")
