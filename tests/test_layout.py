import ast
import re

import networkx as nx
import pytest

import bassym as bs
from tests.support import ROOT

BASE = {"errors", "_checks", "_edges", "_progress"}
CHAIN = [
    *("symbolic", "proofs", "readers", "numerics", "networks", "results", "dynamics", "fitting"),
    *("models", "studies", "views", "course", "cli"),
]
MAY_IMPORT = {name: set(CHAIN[:n]) for n, name in enumerate(CHAIN)}
MAY_IMPORT |= dict.fromkeys(["readers", "numerics", *BASE], frozenset())

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(
        ".__init__"
    ): path.read_text(encoding="utf-8")
    for path in ROOT.glob("bassym/**/*.py")
}


def imported_modules(source, modules=SOURCES):
    """Imports inside functions, and those for type checkers alone, count too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in modules)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            for alias in node.names:
                candidates = f"{node.module}.{alias.name}", node.module
                yield from [name for name in candidates if name in modules][:1]


def part_of(module):
    return module.split(".")[1] if "." in module else "cli"  # The whole package sits at the top.


def circles(sources):
    imports = {name: list(imported_modules(text, sources)) for name, text in sources.items()}
    return [part for part in nx.strongly_connected_components(nx.DiGraph(imports)) if len(part) > 1]


def test_the_check_sees_every_form_of_import():
    source = "import bassym.views\ndef f():\n from bassym import studies\n import bassym"
    assert set(map(part_of, imported_modules(source))) == {"views", "studies", "cli"}


def test_the_check_finds_a_circle():
    sources = {"x.a": "def f():\n from x import b", "x.b": "from x.c import g", "x.c": "import x.a"}
    assert circles(sources) == [{"x.a", "x.b", "x.c"}]


def test_there_is_no_circle():
    assert circles(SOURCES) == []


def test_every_part_has_its_place():
    assert set(map(part_of, SOURCES)) == {*MAY_IMPORT, "__main__"}


@pytest.mark.parametrize("part", sorted(MAY_IMPORT))
def test_imports_point_one_way(part):
    for module, source in SOURCES.items():
        if part_of(module) == part:
            used = set(map(part_of, imported_modules(source)))
            assert used <= MAY_IMPORT[part] | BASE | {part}, module


def test_the_evaluator_shares_no_code_with_the_checker():
    for module, source in SOURCES.items():
        if module.startswith("bassym.proofs.evaluator"):
            outside = {name for name in imported_modules(source) if ".evaluator" not in name}
            assert outside <= {"bassym.proofs.claims", "bassym.errors"}, module


def test_no_module_uses_another_s_private_attributes():
    # SymPy's printers and NamedTuple have public methods whose names start with _.
    allowed = {
        "_print",
        "_from_args",
        "_as_ordered_terms",
        "_replace",
        "_fields",
        "_asdict",
        "_getframe",
    }
    for module, source in SOURCES.items():
        uses = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)]
        own = {node.attr for node in uses if getattr(node.value, "id", "") in ("self", "cls")}
        private = {node.attr for node in uses if re.fullmatch(r"_[a-z]\w*[a-z]", node.attr)}
        assert {
            name for name in private - own - allowed if f"def {name}(" not in source
        } == set(), module


@pytest.mark.parametrize("name", bs.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(bs, name).__doc__
    assert re.search(rf"`{name}\b", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"))
