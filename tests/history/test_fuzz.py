"""A short run of `benchmarks/fuzz_readers.py` on purchase orders."""

from tests.history.mutations import attempt, samples

SAMPLES = samples()


def test_a_damaged_export_is_read_or_refused():
    outcomes = {attempt(name, content, seed) for name, content in SAMPLES.items() for seed in range(2)}
    assert outcomes == {True, False}
