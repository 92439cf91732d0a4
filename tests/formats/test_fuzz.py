"""A short run of `benchmarks/fuzz_readers.py`."""

import pytest

from tests.formats.mutations import attempt, samples

SAMPLES = samples()


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(name):
    assert {attempt(name, SAMPLES[name], seed) for seed in range(100)} == {True, False}
