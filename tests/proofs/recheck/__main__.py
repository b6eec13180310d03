"""Print the axioms, and recheck the theorems that are named, or all of them."""

import sys

from bassym.proofs.catalogue import unchecked
from tests.proofs.recheck import axioms, steps


def main(names):
    print("Axioms:", *(f"  {line}" for line in axioms.listed()), sep="\n")
    chosen = [theorem for theorem in unchecked() if not names or theorem.name in names]
    total = 0
    left = []
    negated = []
    for theorem in chosen:
        if theorem.steps and not steps.statement_follows(theorem):
            left.append(f"{theorem.name}, the statement")
        for place in range(1, len(theorem.steps) + 1):
            total += 1
            if not steps.confirms(theorem, place):
                left.append(f"{theorem.name}, step {place}")
            if steps.confirms(theorem, place, is_negated=True):
                negated.append(f"{theorem.name}, step {place}")
    print(f"Steps: {total}")
    print(f"Not confirmed: {len(left)}", *left, sep="\n  ")
    print(f"Confirmed when negated: {len(negated)}", *negated, sep="\n  ")
    return 1 if left or negated else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
