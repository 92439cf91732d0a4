"""A short run of `benchmarks/fuzz_readers.py` on purchase orders."""

import pytest

from tests.history.mutations import attempt, samples

SAMPLES = samples()


@pytest.mark.parametrize("seeds", [range(4), range(4, 8)])
def test_a_damaged_export_is_read_or_refused(seeds):
    outcomes = {attempt(name, content, seed) for name, content in SAMPLES.items() for seed in seeds}
    assert outcomes == {True, False}
