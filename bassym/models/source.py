"""A model written out as the Python that defines it."""

import keyword
from collections.abc import Mapping

import numpy as np
import sympy as sp
from sympy.printing.str import StrPrinter

from bassym.models.definition import BUILT_IN, Definition, parameter
from bassym.symbolic.states import Contacts, Everyone
from bassym.symbolic.symbols import p, q

_IMPORTABLE = {**BUILT_IN, p.name: p, q.name: q}
_TAKEN = {"bs", "sp", "model", "paths", "contacts", "everyone"}


class _PythonPrinter(StrPrinter):
    """Writes an expression as Python that builds it again."""

    def __init__(self, variables: Mapping[str, str]) -> None:
        super().__init__()
        self._variables = variables

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self._variables[symbol.name]

    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))

    def _print_Rational(self, number: sp.Rational) -> str:
        return str(number.p) if number.q == 1 else f"sp.Rational({number.p}, {number.q})"

    def _print_Pow(self, power: sp.Pow, rational: bool = True) -> str:
        return super()._print_Pow(power, rational=True)

    def _print_NumberSymbol(self, constant: sp.Expr) -> str:
        return f"sp.{constant}"

    def _print_Relational(self, relation: sp.Rel) -> str:
        if relation.rel_op in ("==", "!="):
            return self._print_Function(relation, name=str(relation)[:2])
        return f"({self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)})"

    def _print_Function(self, call: sp.Basic, name: str = "") -> str:
        return f"sp.{name or call.func.__name__}({self.stringify(call.args, ', ')})"

    _print_Pi = _print_Exp1 = _print_NumberSymbol
    _print_EulerGamma = _print_GoldenRatio = _print_Catalan = _print_NumberSymbol
    _print_LatticeOp = _print_Heaviside = _print_And = _print_Or = _print_Not = _print_Function


def literal(value: object) -> str:
    """Write numbers, arrays and dicts of them as Python."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {literal(each)}" for key, each in value.items()) + "}"
    return repr(np.asarray(value).tolist())


def python_source(definition: Definition, defaults: Mapping[str, object]) -> str:
    """Return a script that leaves the model in the variable `model`. Names stay quoted text."""
    used = sp.Tuple(*(each.rate for each in definition.transitions)).free_symbols
    used = used.union(*(share.free_symbols for _, share in definition.start))
    imported = [name for name, symbol in _IMPORTABLE.items() if symbol in used]
    variables, lines = {name: name for name in imported}, []
    imported += [
        kind.word for kind in (Contacts, Everyone) if any(isinstance(s, kind) for s in used)
    ]
    for number, name in enumerate(definition.parameters):
        if name not in variables and parameter(name) in used:
            is_usable = (
                is_keyword_argument(name) and name not in _TAKEN and not name.startswith("_")
            )
            variables[name] = name if is_usable else f"_{number}"
            kind = "integer" if name in definition.whole else "real"
            sign = ", nonnegative=True" if name in definition.never_negative else ""
            lines.append(f"{variables[name]} = sp.Symbol({name!r}, {kind}=True{sign})")
    printer = _PythonPrinter(variables)
    rates = [
        f"        ({each.source!r}, {each.target!r}): {printer.doprint(each.rate)},"
        for each in definition.transitions
    ]
    shares = ", ".join(f"{state!r}: {printer.doprint(share)}" for state, share in definition.start)
    start = [f"    start={{{shares}}},"] if shares else []
    body = [
        *lines,
        "model = bs.Model(",
        "    {",
        *rates,
        "    },",
        f"    defaults={literal(defaults)},",
        *start,
        ")",
    ]
    imports = ["import sympy as sp", "", "import bassym as bs"]
    imports += [f"from bassym.symbolic import {', '.join(sorted(imported))}"] if imported else []
    return "\n".join([*imports, "", *body])


def is_keyword_argument(name: str) -> bool:
    return name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
