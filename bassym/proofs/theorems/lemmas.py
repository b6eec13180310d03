"""The inequalities from calculus that other proofs cite."""

from collections.abc import Iterator
from functools import cached_property

from bassym.proofs import Draft, Theorem, ge, gt, le, lt
from bassym.proofs.claims import between
from bassym.proofs.theorems.notation import a, x, y, z


class Lemmas:
    """Each is built, and so checked, once for all the proofs that cite it."""

    @cached_property
    def power_grows(self) -> Theorem:
        title = "A power with a ≥ 0 never falls"
        idea = "Its derivative is never negative."
        proof = Draft("power-grows", title, gt(x, 0), le(x, y), ge(a, 0), idea=idea)
        return proof.proves(proof.derivative(le(x**a, y**a), z**a, (z, x, y)))

    @cached_property
    def power_rises(self) -> Theorem:
        title = "A power with a > 0 rises"
        idea = "Its derivative is positive."
        proof = Draft("power-rises", title, gt(x, 0), lt(x, y), gt(a, 0), idea=idea)
        return proof.proves(proof.derivative(lt(x**a, y**a), z**a, (z, x, y)))

    @cached_property
    def tangent(self) -> Theorem:
        title = "A convex power lies above its tangents"
        idea = "The gap between the curve and its tangent at x falls before x, and rises after it."
        proof = Draft("power-tangent", title, gt(x, 0), gt(y, 0), ge(a, 0), idea=idea)
        claim = ge(y ** (a + 1), x ** (a + 1) + (a + 1) * x**a * (y - x))
        gap = z ** (a + 1) - (a + 1) * x**a * z
        steeper = proof.lemma(self.power_grows, {y: z}, given=[ge(z, x)])
        right = proof.derivative(claim, gap, (z, x, y), steeper, given=[ge(y, x)])
        flatter = proof.lemma(self.power_grows, {x: z, y: x}, given=[gt(z, 0), le(z, x)])
        left = proof.derivative(claim, gap, (z, y, x), flatter, given=[le(y, x)])
        return proof.proves(proof.cases(claim, y - x, left, right))

    @cached_property
    def bernoulli(self) -> Theorem:
        idea = "From z = 1 on, the line az grows at least as fast as z to the power a."
        proof = Draft("power-of-two", "Bernoulli's inequality at 2", *between(a, 0, 1), idea=idea)
        at_least_one = proof.lemma(self.power_grows, {x: 1, y: z, a: 1 - a}, given=[ge(z, 1)])
        return proof.proves(
            proof.derivative(le(2**a, 1 + a), a * z - z**a, (z, 1, 2), at_least_one)
        )

    @cached_property
    def unit_product(self) -> Theorem:
        title = "A product of numbers from −1 to 1 is one too"
        idea = "None of the four products (1 ± x)(1 ± y) is negative. Add them in pairs."
        proof = Draft("unit-product", title, *between(x, -1, 1), *between(y, -1, 1), idea=idea)
        for left, right in [(1, 1), (1, -1), (-1, 1), (-1, -1)]:
            proof.show(ge((1 + left * x) * (1 + right * y), 0))
        return proof.proves(proof.show(le(x * y, 1)), proof.show(ge(x * y, -1)))

    def __iter__(self) -> Iterator[Theorem]:
        return iter(
            [self.power_grows, self.power_rises, self.tangent, self.bernoulli, self.unit_product]
        )
