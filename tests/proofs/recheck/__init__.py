"""A second check of the shipped proofs, by z3. It shares no code with the checker or evaluator.

Read it in this order:

    terms.py        the language
    translation.py  what a SymPy claim means, and when it is defined
    axioms.py       all that z3 is told about sums, exp, log, roots, derivatives and induction
    steps.py        what must be shown for a step, and which axioms are tried
    knowledge.py    the facts at one place, which grow only by axioms with proved premises
    quotients.py    common denominators
    solver.py       the question to z3
    hints.py        guesses, which are not trusted
"""
