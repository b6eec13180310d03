import re
import shlex

import networkx as nx
import pytest

from bassym.cli import main
from bassym.course import copies
from bassym.proofs import catalogue
from tests.support import ROOT

every_page = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
RUN_BY_CI = {"make lab", "make test", "make lint", "make test-jupyter", "make test-all"}


@every_page
@pytest.mark.slow
def test_every_example_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(copies, "open_lab", lambda *_: 0)  # .ci/run starts the real one.
    text, every_theorem = page.read_text(encoding="utf-8"), catalogue.unchecked
    # The proofs' own tests check all the theorems, which takes long.
    monkeypatch.setattr(
        catalogue, "unchecked", lambda: [t for t in every_theorem() if f"prove {t.name}" in text]
    )
    nx.write_edgelist(
        nx.barabasi_albert_graph(300, 2, seed=0), "edges.csv", delimiter=",", data=False
    )
    rows = (f"{year},{sold}\n" for year, sold in enumerate([2, 5, 11, 20, 24, 19, 9], 2001))
    (tmp_path / "sales.csv").write_text("year,sold\n" + "".join(rows))
    names = {"__name__": "__main__"}
    for language, code in re.findall(r"```(\w*)\n(.*?)```", text, re.S):
        assert language in {"python", "sh", "math"}
        if language == "python":
            exec(code, names)
        for line in code.splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line, comments=True)
            if program == "bassym":
                assert main(arguments) == 0, line
            elif program != "nbgrader":  # tests/course/test_marking.py runs those.
                assert " ".join([program, *arguments]) in RUN_BY_CI


@every_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
