"""A short run of `benchmarks/fuzz_readers.py`."""

import pytest

from tests.formats.mutations import attempt, samples

SAMPLES = samples()


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(name):
    # These are read in a process of their own, which takes a moment to start.
    seeds = 12 if name.endswith(("xls", "xlsb", "ods")) else 50
    assert {attempt(name, SAMPLES[name], seed) for seed in range(seeds)} == {True, False}
