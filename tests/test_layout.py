import ast

import pytest

import bassym as bs
from tests.support import ROOT

BASE = {"errors", "_checks", "_edges"}
CHAIN = ["symbolic", "networks", "dynamics", "studies", "views", "cli"]
MAY_IMPORT = {name: set(CHAIN[:n]) for n, name in enumerate(CHAIN)}
MAY_IMPORT |= {"proofs": {"symbolic"}, "readers": set(), **dict.fromkeys(BASE, frozenset())}
for name in CHAIN[3:]:
    MAY_IMPORT[name] |= {"proofs", "readers"}


def imported_parts(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            assert not getattr(node, "level", 0), "imports are absolute"
            for package, *rest in ((start + alias.name).split(".") for alias in node.names):
                if package == "bassym":
                    yield rest[0] if rest else "cli"  # The whole package sits at the top.


def test_the_check_sees_every_form_of_import():
    source = "import bassym.views\ndef f():\n from bassym import studies\n import bassym"
    assert set(imported_parts(source)) == {"views", "studies", "cli"}


@pytest.mark.parametrize("part", sorted(MAY_IMPORT))
def test_imports_point_one_way(part):
    files = [*ROOT.glob(f"bassym/{part}/*.py"), *ROOT.glob(f"bassym/{part}.py")]
    assert files
    for path in files:
        used = set(imported_parts(path.read_text(encoding="utf-8")))
        assert used <= MAY_IMPORT[part] | BASE | {part}, path.name


@pytest.mark.parametrize("name", bs.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(bs, name).__doc__
    assert f"`{name}" in (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
