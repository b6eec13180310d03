"""A seeded fuzzer of the checker alone. The evaluator has no veto here: it is the oracle.

Run it with `python -m tests.proofs.fuzz --steps 100000 --seed 0`.

    dice        seeded choices, and the slips that turn a true claim into a near miss
    terms       random terms, and hypotheses about their symbols
    direct      identities, signs and cases
    sums        split, reindex, swap, termwise and telescope
    calculus    derivative
    citing      instance, lemma and assumption, and steps that build on earlier ones
    examples    counterexamples
    judge       one case through the checker, and what it accepts through the evaluator
    campaign    many cases, and their tally
    holes       unsound checkers, which the fuzzer has to expose

A generator only aims at truth or falsehood. What is true is for the evaluator alone to say.
"""
