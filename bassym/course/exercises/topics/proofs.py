"""Lesson 5: Checking the appendix."""

import sympy as sp

from bassym.course.exercises.formulas import Formula, as_formula, mean_the_same, whole_from
from bassym.course.exercises.numeric import Number
from bassym.course.exercises.question import Mistake, Question, WrongAnswer, wrong_kind
from bassym.errors import InputError
from bassym.networks.families import power_law
from bassym.proofs import Draft, Total
from bassym.proofs.theorem import Theorem
from bassym.studies.kernels import KernelCheck, check_kernel
from bassym.symbolic import N, h, k

j, n = sp.symbols("j n", integer=True)


def _claims_the_bound(claim: sp.Rel) -> bool:
    """Say whether a claim is H_n > 1, however it is arranged."""
    if not isinstance(claim, sp.StrictGreaterThan | sp.StrictLessThan):
        return False
    if {str(symbol) for symbol in claim.free_symbols} != {"n"}:
        return False
    gap = as_formula(claim.gts - claim.lts, [n])
    return mean_the_same(gap, Total(1 / j, (j, 1, n)) - 1, {n: whole_from(2)})


def _holds_from_two_on(assumption: object) -> bool:
    if not isinstance(assumption, sp.Rel) or set(map(str, assumption.free_symbols)) != {"n"}:
        return False
    (symbol,) = assumption.free_symbols
    beyond = sp.Dummy(integer=True, nonnegative=True)
    return assumption.subs(symbol, 2 + beyond) is sp.true


class HarmonicProof(Question):
    """Any checked proof that the harmonic sum is above 1, for all n ≥ 2."""

    def examine(self, answer: object) -> None:
        if isinstance(answer, Draft | int):
            raise WrongAnswer("Finish the draft: give what `proof.proves(last)` returns.")
        if not isinstance(answer, Theorem):
            raise wrong_kind(answer, "a theorem, from `proof.proves`")
        if not any(map(_claims_the_bound, answer.statement)):
            raise WrongAnswer("That is another claim. End with `gt(harmonic, 1)`, and prove that.")
        if not all(map(_holds_from_two_on, answer.assumptions)):
            raise WrongAnswer("That assumes more than the exercise does. Assume only `n >= 2`.")
        if answer.status == "proved":
            return
        splits = {number for number, step in enumerate(answer.steps, 1) if step.rule == "split"}
        cited = {number for step in answer.steps for number in step.using}
        if not splits:
            advice = "No step relates the two sums yet."
        elif not splits & cited:
            advice = "An equation counts only where it is cited. Pass its number to `show`."
        else:
            advice = "Check the assumption, and that the pieces of the split add up to the sum."
        raise WrongAnswer(f"{advice} The checker says: {answer.failure}.")


def middle_step() -> Formula:
    def step_at_the_middle(drift: sp.Expr, column_sum: sp.Expr) -> sp.Expr:
        """Return C times the step of k_nn = k + drift / C."""
        return sp.expand((column_sum + drift.subs(k, k + 1) - drift).subs(N, 2 * k))

    column_sum = sp.summation((h - 1) ** 2, (h, 1, N))
    drift = sp.summation((h - k) ** 3, (h, 1, N))
    right = step_at_the_middle(drift, column_sum)
    scale = column_sum.subs(N, 2 * k)
    return Formula(
        {k: whole_from(1)},
        right,
        "Two things change: C, and the sum of (h − k) times the kernel. Take the step from k to "
        "k + 1 first, and only then set N = 2k.",
        [
            Mistake(right / scale, "That is the step itself. Multiply it by C."),
            Mistake(
                step_at_the_middle(drift, sp.summation(h - 1, (h, 1, N))),
                "That uses the old C. It is the sum of the new kernel's first column.",
            ),
            Mistake(right - scale, "k_nn starts with the term k, which also takes a step."),
            Mistake(
                step_at_the_middle(sp.summation((h - k) ** 2, (h, 1, N)), column_sum),
                "Each term is the kernel times (h − k), which has a sign.",
            ),
        ],
        symbol_hint="Work C out, and set N = 2k, with `.subs`.",
    )


def two_degrees() -> Number:
    first, second = power_law(1, 2, "assortative").knn
    at_three = power_law(1, 3, "assortative").knn
    return Number(
        second - first,
        "Write out the 2 × 2 kernel, and find its column sum C. Appendix II's line has the slope "
        "(C − 2)/C.",
        [
            Mistake(first, "That is k_nn itself. We want its change from k = 1 to k = 2."),
            Mistake(-1, "The kernel of A has 1 on its diagonal, and that counts in C."),
            Mistake(at_three[1] - at_three[0], "That is the slope at N = 3."),
        ],
    )


class AssortativeKernel(Question):
    """Any kernel whose k_nn rises at γ = 1/2 and N = 15."""

    def examine(self, answer: object) -> None:
        if isinstance(answer, KernelCheck):
            raise WrongAnswer("Give the kernel itself, not the result of `check_kernel`.")
        kernel = as_formula(answer, (h, k, N))
        try:
            result = check_kernel(kernel, gamma=sp.Rational(1, 2), max_degree=15)
        except InputError as error:
            raise WrongAnswer(f"{error} Remember that it is written for h < k.") from None
        if result.trend == "mixed":
            raise WrongAnswer(
                f"With that kernel, k_nn turns at k = {result.first_break}. Plot it. Which "
                "contacts pull it the wrong way, and how can the kernel make them rarer?"
            )
        if result.trend != "increasing":
            raise WrongAnswer(
                f"With that kernel, k_nn is {result.trend}. To rise, it needs a kernel that "
                "favours similar degrees."
            )


EXERCISES = {
    "proofs/middle-step": middle_step,
    "proofs/own-kernel": AssortativeKernel,
    "proofs/two-degrees": two_degrees,
    "proofs/harmonic": HarmonicProof,
}
