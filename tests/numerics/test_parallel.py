import time
import warnings
from types import SimpleNamespace

import joblib
import pytest

from bassym.numerics.parallel import in_batches


def test_an_interrupt_between_batches_stops_the_workers_without_a_warning():
    batches = [[n] for n in range(100)]
    begun = []

    def work(batch):
        begun.append(batch)
        time.sleep(0.01)

    def interrupt(pieces):
        raise KeyboardInterrupt

    counter = SimpleNamespace(advance=interrupt)
    with joblib.parallel_config(backend="threading"), warnings.catch_warnings(action="error"):
        with pytest.raises(KeyboardInterrupt) as kept_as_in_a_notebook:
            list(in_batches(work, batches, 2, counter))
        time.sleep(0.1)
        so_far = len(begun)
        time.sleep(0.1)
    assert len(begun) == so_far < len(batches), kept_as_in_a_notebook
