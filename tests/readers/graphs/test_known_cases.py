"""The small files in ../shared/cases, each with one kind of fault."""

import json

import pytest

import bassym as bs
from tests.support import ROOT, shared

FOLDERS = [ROOT.parent / "shared" / "cases" / name for name in ("files", "more-files")]
CASES = [
    case | {"folder": folder.name}
    for folder in FOLDERS
    if folder.exists()
    for case in json.loads((folder / "expected.json").read_text())
]
# Without the folders one case is left, so that the skip is reported.
NO_CASE = {"folder": "files", "file": "none"}
GRAPH_CASES = [case for case in CASES if case["function"] == "read_graph"] or [NO_CASE]


@pytest.mark.parametrize("case", GRAPH_CASES, ids=lambda case: case["file"])
def test_each_case_gives_its_right_result(case, read, read_with_warnings):
    content = shared(f"../cases/{case['folder']}/{case['file']}").read_bytes()
    right = case["right"]
    if "error" in right:
        with pytest.raises(bs.InputError, match=right["error"]):
            read(content, **case["arguments"])
        return
    for name in (case["file"], "no_ending"):
        graph, said = read_with_warnings(content, name=name, **case["arguments"])
        if "nodes" in right:
            assert (len(graph), graph.number_of_edges()) == (right["nodes"], right["edges"])
        assert list(graph) == right.get("labels", list(graph))
        assert right.get("warning", "") in said
