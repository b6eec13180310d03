import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import bassym as bs
from bassym import _progress
from bassym.errors import collected_warnings, silenced, warn


def in_another_thread(work):
    thread = threading.Thread(target=work)
    thread.start()
    thread.join()


@pytest.mark.slow
def test_threaded_solves_agree_and_leave_no_filter_behind():
    def peak_time(q):
        return bs.solve(bs.power_law(2.5, 60, "assortative"), 1e-6, q, "edge").peak().time

    rates = np.linspace(0.3, 0.6, 16)
    one_by_one, filters = [*map(peak_time, rates)], list(warnings.filters)
    with ThreadPoolExecutor(8) as pool:
        assert [*pool.map(peak_time, rates)] == one_by_one
    assert warnings.filters == filters


def test_silencing_and_collecting_stay_in_their_thread():
    with warnings.catch_warnings(record=True, action="always") as issued:
        with silenced(UserWarning):
            warnings.warn("hidden", stacklevel=1)
            in_another_thread(lambda: warnings.warn("another's", stacklevel=1))
        with collected_warnings() as collected:
            warn("kept")
            in_another_thread(lambda: warn("not ours"))
    assert [str(each.message) for each in issued] == ["another's", "not ours"]
    assert collected == ["kept"]


def test_a_redrawing_panel_lets_another_thread_warn(monkeypatch):
    panel = bs.explore_classic()
    monkeypatch.setattr(panel, "_draw", lambda: in_another_thread(lambda: warn("mine")) or "")
    with pytest.warns(bs.BassymWarning, match="mine"):
        panel.refresh()
    assert panel.message.value == ""


@pytest.mark.parametrize(
    ("work", "heading"),
    [
        (lambda: bs.power_law().with_assortativity(0.1), "Scaling to r = 0.1"),
        (lambda: bs.best_advertising(bs.power_law()), "Planning"),
        (lambda: bs.fit([2, 5, 11, 20, 24, 19, 9], network=bs.power_law()), "Fitting"),
        (lambda: bs.solve(bs.power_law(2, 2000), 0.03 + np.arange(2000) % 2), "Solving"),
        (lambda: bs.sweep(gamma=[2, 3]), "Sweeping"),
        (lambda: bs.prove("power-grows"), "Checking"),
    ],
)
def test_long_work_shows_one_bar(work, heading, capsys, monkeypatch):
    monkeypatch.setattr(_progress, "_SECONDS_BEFORE_A_BAR", 0)
    work()
    printed = capsys.readouterr()
    lines = [line for line in printed.err.split("\r") if line.strip()]
    assert lines
    assert all(line.startswith(heading) for line in lines)
    assert printed.out == ""
