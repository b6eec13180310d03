"""What bassym assumes of its libraries beyond their documentation. A failure names the place."""

import ast
import re
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy.printing.latex import LatexPrinter

from bassym.errors import silenced
from tests.support import ROOT

SOURCES = {
    path.relative_to(ROOT / "bassym").as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "bassym").rglob("*.py")
}


def test_silenced_adds_a_filter_in_python_s_own_form():
    with warnings.catch_warnings():
        with silenced(UserWarning):
            ours = warnings.filters[0]
        warnings.simplefilter("ignore", ours[2])
        assert warnings.filters[0] == ours, "errors.silenced relies on the form of a filter"


def test_silenced_hides_only_its_category_and_only_for_a_while():
    with warnings.catch_warnings(action="error"):
        with silenced(DeprecationWarning):
            warnings.warn("hidden", DeprecationWarning, stacklevel=1)
            with pytest.raises(UserWarning):
                warnings.warn("of another category", stacklevel=1)
        with pytest.raises(DeprecationWarning):
            warnings.warn("afterwards", DeprecationWarning, stacklevel=1)


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("_nrt", ["numerics/compiling.py"]),
        ("(import|from) numba", ["numerics/compiling.py"]),
        ("_as_ordered_terms", ["proofs/typesetting.py"]),
        ("libmpi?|_mpf_", ["proofs/evaluator/values.py"]),
        ("_from_args|ctx_iv", []),
    ],
)
def test_a_private_name_stays_in_one_place(name, files):
    assert [file for file, text in SOURCES.items() if re.search(rf"\b({name})\b", text)] == files


@pytest.mark.slow
def test_numba_has_a_switch_for_reference_counts():
    from numba import njit
    from numba.core.errors import NumbaError

    from bassym.numerics.compiling import inlined

    def in_a_loop(function):
        compiled = inlined(function)
        return njit(lambda value: compiled(value))

    place = "numerics/compiling.py relies on numba's option _nrt"
    assert in_a_loop(lambda array: array[0])(np.ones(1)) == 1, place
    # Without reference counts no array can be made, which shows that the switch has its effect.
    with pytest.raises(NumbaError, match="NRT"):
        in_a_loop(lambda size: np.ones(size).sum())(1)
        pytest.fail(place)


@pytest.mark.parametrize("printer", [sp.StrPrinter, LatexPrinter])
def test_sympy_s_printers_ask_a_method_for_the_order_of_terms(printer):
    class Reversed(printer):
        def _as_ordered_terms(self, total, order=None):
            return super()._as_ordered_terms(total, order)[::-1]

    printed = Reversed().doprint(sp.Symbol("x") + 1)
    assert printed == "1 + x", "proofs/typesetting.py relies on Printer._as_ordered_terms"


EVALUATOR = "proofs/evaluator/values.py relies on mpmath.libmp"


def test_mpmath_keeps_a_number_as_sign_mantissa_exponent_and_length():
    assert mpmath.mpf(-20)._mpf_ == (1, 5, 2, 3), EVALUATOR
    assert mpmath.mpf(0)._mpf_ == (0, 0, 0, 0), EVALUATOR
    assert mpmath.mp.make_mpf((1, 5, 2, 3)) == -20, EVALUATOR


@pytest.mark.parametrize(
    ("operation", "exact"),
    [
        (lambda values, x: x, lambda x: x),
        (lambda values, x: x + Fraction(1, 7), lambda x: x + sp.Rational(1, 7)),
        (lambda values, x: x * values.PI, lambda x: x * sp.pi),
        (lambda values, x: values.absolute(x * -1), lambda x: x),
        (lambda values, x: values.exp(x), sp.exp),
        (lambda values, x: values.log(x), sp.log),
        (lambda values, x: values.power(x, -3), lambda x: x**-3),
    ],
    ids=["fraction", "add", "multiply", "absolute", "exp", "log", "power"],
)
def test_mpmath_s_intervals_enclose_the_true_value_tightly(operation, exact):
    from mpmath.libmp import to_rational

    from bassym.proofs.evaluator import values

    third = values.exp(values.log(Fraction(1, 3)))
    low, high = (sp.Rational(*to_rational(end)) for end in operation(values, third).ends)
    assert low < exact(sp.Rational(1, 3)).evalf(200) < high, EVALUATOR
    assert high - low < sp.Rational(1, 2**values.ROOT_PRECISION), EVALUATOR


def names_in(nodes):
    return {each.id for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)}


def imports_used_by_cached_loops(source):
    """Return the names from bassym's other files on which a file's compiled loops depend."""
    uses, imported, pending = {}, set(), []
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef):
            uses[node.name] = names_in([*node.body, *node.args.defaults])
            if "CompiledLoop" in names_in(node.decorator_list):
                pending.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            uses |= dict.fromkeys(names_in([node]) - names_in([node.value]), names_in([node.value]))
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("bassym"):
            imported |= {alias.asname or alias.name for alias in node.names}
    reached = set()
    while pending:
        reached.add(name := pending.pop())
        pending += uses.get(name, set()) - reached
    return reached & imported


@pytest.mark.parametrize("file", sorted(f for f in SOURCES if "@CompiledLoop" in SOURCES[f]))
def test_no_cached_loop_depends_on_another_file(file):
    outside = imports_used_by_cached_loops(SOURCES[file])
    assert not outside, "numba's cache would miss a change to these. Pass them as arguments."


def test_a_formula_is_found_behind_a_helper_and_a_constant():
    source = """
from bassym.symbolic import model, numeric, unused
_rate = numeric(model.person_rate)
def _helper(x): return _rate(x)
@CompiledLoop
def loop(x): return _helper(x)
"""
    assert imports_used_by_cached_loops(source) == {"model", "numeric"}
