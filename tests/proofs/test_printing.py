import json
import re
from dataclasses import fields

import pytest
import sympy as sp

import bassym as bs
from bassym.cli import main
from bassym.proofs import Draft, Theorem, Total, catalogue, define, eq, ge, gt, lt
from bassym.proofs.checker import value_of
from bassym.proofs.typesetting import _by_distance, latex, text
from bassym.symbolic import N, alpha, gamma, h, k, mixing
from tests.proofs.fuzz.judge import FAMILIES, Case

THEOREMS = {theorem.name: theorem for theorem in catalogue.unchecked()}
x, y = sp.symbols("x y", real=True)
j = sp.Symbol("j", integer=True)


def steps_of(name):
    return THEOREMS[name].to_dict()["steps"]


def test_every_theorem_has_an_idea_and_claims_more_than_x_equals_x():
    for theorem in THEOREMS.values():
        assert theorem.idea, theorem.name
        assert all(latex(claim.lhs) != latex(claim.rhs) for claim in theorem.statement)


def test_the_kinds_of_symbols_and_hidden_hypotheses_are_printed():
    assert THEOREMS["hub-advertising"].to_dict()["declarations"] == [
        "k and N are whole numbers",
        "p is a real number",
        "P(k) is any smooth function",
        "P(k) > 0 everywhere",
    ]
    assert "z is a real number" in repr(THEOREMS["appendix-1"])


def test_a_step_shows_what_it_rests_on():
    (growing,) = steps_of("power-grows")
    assert "g(z) = z^a has the derivative g'(z) = a*z^(a - 1)" in growing["support"]
    assert "A(k) = k*p/N" in steps_of("hub-advertising")[0]["support"]
    proof = Draft("mine", "", x > 1)
    proof.show(gt(x**2, 1))
    square = proof.show(gt(y**2 - 2 * y + 2, 0))
    assert [step["support"] for step in proof.proves(square).to_dict()["steps"]] == [
        "Here x^2 - 1 = (x - 1)*(x + 1).",
        "Here y^2 - 2*y + 2 = (y - 1)^2 + 1.",
    ]


def test_only_the_inequalities_that_were_needed_are_named():
    # xy ≤ 1 is the sum of (1 + x)(1 − y) and (1 − x)(1 + y), and xy ≥ −1 of the other two.
    assert [step["rests_on"] for step in steps_of("unit-product")[-2:]] == [[2, 3], [1, 4]]


def test_formulas_are_written_as_by_hand():
    assert latex((k - j) ** (1 - alpha)) == r"\left(k - j\right)^{1 - \alpha}"
    assert text(x + 2 * Total(j, (j, k + 1, k))) == "x"
    assert text(sp.exp(-(x + y) * alpha)) == "exp(-alpha*(x + y))"
    assert text(mixing.DISASSORTATIVE.raw.subs({gamma: 1, alpha: 1})) == "|h - k|"
    swapped = Total(x, (h, 1, N), (k, 1, N)), Total(x, (k, 1, N), (h, 1, N))
    assert latex(swapped[0]) == r"\sum_{k=1}^{N} \sum_{h=1}^{N} x" != latex(swapped[1])


@pytest.mark.parametrize("recipe", [mixing.ASSORTATIVE, mixing.DISASSORTATIVE])
@pytest.mark.parametrize(("row", "column"), [(2, 5), (5, 2), (3, 3)])
def test_merging_the_sides_of_the_diagonal_keeps_the_value(recipe, row, column):
    symmetric = recipe.raw.subs(gamma, 1)
    merged = _by_distance(symmetric)
    values = {h: row, k: column, alpha: 2}
    assert merged.has(sp.Abs)
    assert value_of(merged, values) == value_of(symmetric, values)


def test_abbreviations_that_share_a_name_are_told_apart():
    proof = Draft("mine", "")
    theorem = proof.proves(proof.show(lt(define("c", "c", 1)(), define("c", "c", 2)())))
    assert theorem.to_dict()["statement"] == ["c < c[2]"]
    assert theorem.to_dict()["definitions"] == ["c = 1", "c[2] = 2"]


def test_commentary_is_labelled_and_stays_text():
    words = r"<b>$5 & \input{x}"
    proof = Draft(words, words, idea=words)
    theorem = proof.proves(proof.show(ge(x**2, 0), remark=words))
    assert f"Idea (commentary)\n    {words}" in repr(theorem)
    assert f"Remark: {words}" in repr(theorem)
    assert "<b>" not in theorem._repr_markdown_()
    assert "$5" not in theorem._repr_markdown_()
    assert r"\input" not in theorem.to_latex()


def test_a_refutation_shows_both_sides():
    theorem = Draft("mine", "").refuted(eq((x + 1) ** 2, x**2 + 1), {x: 1})
    assert repr(theorem).endswith("at x = 1, where the left side is 4 and the right side is 2.")


def shown(claim, *assumptions):
    proof = Draft("mine", "", *assumptions)
    return proof.proves(proof.show(claim))


def test_brackets_keep_the_meaning():
    assert latex(Total(j, (j, 1, 2)) ** 2) == r"\left(\sum_{j=1}^{2} j\right)^{2}"
    sides = sp.Piecewise((sp.exp(k - h) + 1, h < k), (sp.exp(h - k) + 1, h > k), (2, True))
    assert text(-sides) == "-(exp(|h - k|) + 1)"
    assert latex(sp.Pow(sp.Piecewise((x, x > 0), (y, True)), 2, evaluate=False)).endswith(
        r"\end{cases}\right)^{2}"
    )
    assert latex(sp.Derivative(x**2, x)) == r"\frac{d}{dx}\left[x^{2}\right]"
    assert text(define("%s²", "%s^2", x**2, x)(y + 1)) == "(y + 1)²"


def test_a_definition_does_not_capture_its_hidden_symbol():
    g, proof = define("g(%s)", "g(%s)", x - y, x), Draft("mine", "")
    theorem = proof.proves(proof.instance(proof.show(eq(g(y + 1), 1)), {y: x}))
    assert theorem.to_dict()["definitions"] == ["g(x') = x' - x", "g(x)[2] = x - y"]


def test_what_differs_prints_differently():
    one, two = (define("b", "b", n)() for n in (1, 2))
    ratios = lt(define("a", "a", one / two)(), define("a", "a", two / one)())
    assert shown(ratios).to_dict()["statement"] == ["a < a[2]"]
    first, second = sp.symbols("x1 x_1", real=True)
    assert "x_{1} < {x_{1}}^{[2]}" in shown(lt(first, second), first < second).to_latex()


def test_a_long_value_is_rounded():
    theorem = Draft("mine", "").refuted(lt(2**j, j**2), {j: 15_000})
    assert "about 2.81796087963e+4515 and the right side is 225000000" in repr(theorem)


TWO_SIGNS = re.compile(r"[-+] *-(?!cited)")
INTERNAL_NAME = re.compile(r"(?<![\w})\]'|\\])\\?_[A-Za-z]|Dummy|index_?\{?\d|xi_|Symbol\(")


def in_every_format(theorem):
    return "\n".join([repr(theorem), theorem._repr_markdown_(), theorem.to_latex()])


class Unchecked(Theorem):
    """Prints as if it had its expected status, which saves checking every theorem once more."""

    failure = witness = None
    status = property(lambda self: self.expected)
    rests_on = property(lambda self: [step.using for step in self.steps])


@pytest.mark.slow
@pytest.mark.parametrize("name", THEOREMS)
def test_a_shipped_proof_reads_cleanly(name):
    written = {field.name: getattr(THEOREMS[name], field.name) for field in fields(Theorem)}
    printed = in_every_format(Unchecked(**written))
    assert not TWO_SIGNS.search(printed)
    assert not INTERNAL_NAME.search(printed)
    assert not re.search(r"\bC\(", printed)
    assert "^(1 - gamma)" not in printed
    assert r"^{1 - \gamma}" not in printed


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_a_random_proof_reads_cleanly(family):
    printed = []
    for number in range(10):
        try:
            theorem = Case(family, 1, number).theorem()
        except (ValueError, TypeError, NotImplementedError):  # SymPy declines some random terms.
            continue
        printed.append(in_every_format(theorem))
    assert len(printed) > 5
    assert not TWO_SIGNS.search("\n".join(printed))
    assert not INTERNAL_NAME.search("\n".join(printed))


def test_two_signs_never_meet():
    product = alpha * (-y - 1)
    assert text(x - product) == "alpha*(y + 1) + x"
    assert latex(x - product) == r"\alpha \left(y + 1\right) + x"
    assert text(x + product) == "x - alpha*(y + 1)"
    assert latex(x + product) == r"x - \alpha \left(y + 1\right)"


def test_a_ratio_of_powers_is_one_power_unless_that_is_the_claim():
    powers = h ** (1 - gamma) * k ** (gamma - 1)
    assert text(h * powers / x) == "h*(k/h)^(gamma - 1)/x"
    assert latex(powers) == r"\left(\frac{k}{h}\right)^{\gamma - 1}"
    assert text(eq(powers, (k / h) ** (gamma - 1))).startswith("h^(1 - gamma)*k^(gamma - 1) =")


def test_two_bounds_are_one_line():
    theorem = shown(gt(x, -1), x > 0, x <= 1, y >= 0, x < 2)
    assert "0 < x <= 1\n    y >= 0\n    x < 2\n" in repr(theorem)
    assert r"$0 < x \leq 1$" in theorem.to_latex()


def test_a_change_of_index_names_the_new_letter():
    assert steps_of("d-column-sum")[1]["reason"] == "putting k - j in place of h"


def test_a_prime_is_only_for_a_function_of_that_symbol_alone():
    assert text(sp.Derivative(define("f(%s)", "f(%s)", x * y, x)(x), x, 2)) == "f''(x)"
    both = define("f(%s)", "f(%s)", x * y, x)(y)
    assert text(sp.Derivative(both, y)) == "Derivative(f(y), y)"


def test_a_derivative_s_letters_are_the_writer_s():
    g, z = sp.Function("g", real=True), sp.Symbol("z", real=True)
    proof = Draft("mine", "", x < y)
    theorem = proof.proves(proof.derivative(lt(g(x), g(y)), g(z), (z, x, y)))
    assert "G(z) = g(z) has the derivative G'(z) = g'(z)," in repr(theorem)
    assert shown(eq(sp.Derivative(abs(x), x), 1), x >= 0).failure.count("|x| may have a jump") == 1


def test_a_corrected_proof_names_the_printed_one():
    corrected = [theorem for theorem in THEOREMS.values() if "corrected" in theorem.title]
    assert len(corrected) == 4
    for theorem in corrected:
        assert "The correction is to A's diagonal" in theorem.idea
        assert f"{theorem.name}-printed" in THEOREMS.keys() & set(theorem.idea.split())
    assert "C − 2 where the paper has C − 3" in THEOREMS["appendix-2"].idea


@pytest.mark.slow
def test_cited_theorems_come_once_each_in_order_of_use():
    names = ["d-small-alpha", "d-column-sum", "d-knn", "power-tangent", "power-grows"]
    assert [each.name for each in bs.prove(names[0], cited=True)] == [*names, "power-of-two"]


@pytest.mark.slow
def test_the_command_prints_cited_theorems_in_full(capsys):
    for flags in ([], ["--latex"]):
        assert main(["prove", "power-of-two", "--cited", *flags]) == 0
        printed = capsys.readouterr().out
        assert printed.count("Proved for all values") == 2
        assert "--cited" not in printed
    assert main(["prove", "power-of-two", "--cited", "--json"]) == 0
    assert [each["cites"] for each in json.loads(capsys.readouterr().out)] == [["power-grows"], []]
    assert main(["prove", "--cited"]) == 2


def test_a_proof_that_cites_others_says_how_to_read_them():
    assert in_every_format(THEOREMS["power-of-two"]).count("prove power-of-two --cited") == 3
    assert "cited" not in in_every_format(THEOREMS["power-grows"])
    proof = Draft("mine", "", *THEOREMS["power-grows"].assumptions)
    theorem = proof.proves(proof.lemma(THEOREMS["power-grows"], {}))
    assert repr(theorem).endswith('It cites power-grows. See bs.prove("power-grows", cited=True).')


def test_a_function_inside_a_total_is_declared_without_internal_names():
    term = sp.Function("f", real=True)(sp.Piecewise((j, j > 2), (1, True)))
    total = Total(term, (j, 1, N))
    assert not INTERNAL_NAME.search(in_every_format(shown(eq(total, total), N >= 1)))
