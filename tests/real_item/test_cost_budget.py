"""Which requests take the instance's own cost budget."""

import pytest

from solver_core.problem.criteria import CRITERIA
from tests.core.solving import evaluated, solved
from tests.support.items import ITEM

CAPPED = ITEM | {"defaults": {"cost_budget": 500}}


@pytest.mark.parametrize("criterion", CRITERIA)
def test_only_r_star_and_expected_take_it(criterion):
    expected = 500 if criterion in ("r_star", "expected") else None
    assert solved(CAPPED, criterion=criterion).cost_budget == expected


def test_an_evaluation_takes_it_and_any_request_can_leave_it_out():
    assert evaluated(CAPPED, [30, 0]).cost_budget == 500
    assert evaluated(CAPPED, [30, 0], no_cost_budget=True).cost_budget is None
    assert solved(CAPPED, criterion="expected", no_cost_budget=True).cost_budget is None
