"""The small files in ../shared/cases/files, each with one kind of fault."""

import json

import pytest

import bassym as bs
from tests.support import ROOT, shared

LISTING = ROOT.parent / "shared" / "cases" / "files" / "expected.json"
CASES = json.loads(LISTING.read_text()) if LISTING.exists() else []
# Without the folder one case is left, so that the skip is reported.
GRAPH_CASES = [case for case in CASES if case["function"] == "read_graph"] or [{"file": "none"}]


@pytest.mark.parametrize("case", GRAPH_CASES, ids=lambda case: case["file"])
def test_each_case_gives_its_right_result(case, read, read_with_warnings):
    content, right = shared(f"../cases/files/{case['file']}").read_bytes(), case["right"]
    if "error" in right:
        with pytest.raises(bs.InputError, match=right["error"]):
            read(content, **case["arguments"])
        return
    for name in (case["file"], "no_ending"):
        graph, said = read_with_warnings(content, name=name, **case["arguments"])
        assert (len(graph), graph.number_of_edges()) == (right["nodes"], right["edges"])
        assert list(graph) == right.get("labels", list(graph))
        assert right.get("warning", "") in said
