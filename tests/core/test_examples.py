"""The generator, and the examples in the library's docstrings."""

import doctest

import pytest

from solver_core import evaluate, generate, solve


@pytest.mark.parametrize("module", [evaluate, generate, solve])
def test_docstring_examples_run(module):
    failed, tried = doctest.testmod(module)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize("periods", [1, 2, 10, 15])
def test_generated_instances_have_the_papers_shape(periods):
    item = generate.generate_instance(periods, seed=periods)
    assert (item.order_count, item.first_demand_period, item.last_demand_period) == (
        periods,
        periods + 1,
        2 * periods + 1,
    )
    assert 75 <= min(item.demand) <= max(item.demand) <= 750
    assert item.backorder_cost[-1] == 1e6
    assert item.first_demand_period <= item.arrivals().earliest[0]
    assert item.arrivals().latest[-1] <= item.last_demand_period
    assert (
        item
        == generate.generate_instance(periods, seed=periods)
        != generate.generate_instance(periods, seed=99)
    )
