"""The table of criteria is the only source of their weights."""

from typing import get_args

import pytest

from solver_core.problem.criteria import CRITERIA, Criterion
from tests.core.solving import solved

ITEM = {"demand": [0, 5, 5], "holding_cost": 1, "backorder_cost": 9, "lead_time": {"nominal": 1}}


def test_the_table_has_every_criterion_with_weights_that_sum_to_one():
    sums = {name: rule.best + rule.worst + rule.mean + rule.padded for name, rule in CRITERIA.items()}
    assert sums == dict.fromkeys(get_args(Criterion), 1)


@pytest.mark.parametrize("criterion", get_args(Criterion))
def test_a_criterion_that_the_table_lacks_is_an_error_and_not_solved_as_another(criterion, monkeypatch):
    request = {"criterion": criterion, "cost_budget": 1000}
    assert solved(ITEM, **request).status == "optimal"
    monkeypatch.delitem(CRITERIA, criterion)
    with pytest.raises(KeyError, match=criterion):
        solved(ITEM, **request)
