"""A seeded fuzzer of the checker alone. The evaluator has no veto here: it is an oracle.

Run it with `python -m tests.proofs.fuzz --steps 100000 --seed 0`.

    dice        seeded choices, and the slips that turn a true claim into a near miss
    terms       random terms, and hypotheses about their symbols
    direct      identities, signs and cases
    sums        split, reindex, swap, termwise and telescope
    calculus    derivative
    citing      instance, lemma and assumption, and steps that build on earlier ones
    examples    counterexamples
    recipes     terms that are built twice, in SymPy and in plain Python on fractions
    typed       claims about those terms, which show what changes before the checker sees it
    judge       one case through the checker, and what it accepts through the evaluator
    campaign    many cases, and their tally
    holes       unsound checkers, which the fuzzer has to expose

A generator only aims at truth or falsehood. What is true is for the evaluator to say, or for a
recipe's plain value.
"""
