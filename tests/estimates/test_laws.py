import numpy as np
import pytest
from scipy import stats

from solver_core.estimates.overtaking import count_overtaken, effective_law, independence
from solver_core.estimates.periods import as_weights, counted_days, ordinals_of, periods_for
from solver_core.estimates.survival import kaplan_meier


@pytest.mark.parametrize("seed", range(10))
def test_the_survival_estimate_agrees_with_scipy(seed):
    random = np.random.default_rng(seed)
    days = np.append(random.integers(1, 40, 60), 45)
    is_open = np.append(random.random(60) < 0.4, False)
    copies = random.integers(1, 4, 61)
    law = kaplan_meier(days, is_open, copies.astype(float))
    # SciPy has no weights, and censors after a day's events. Here an open order may yet come that day.
    times = np.repeat(days - 0.5 * is_open, copies)
    theirs = stats.ecdf(stats.CensoredData.right_censored(times, np.repeat(is_open, copies)))
    assert law.cumsum() == pytest.approx(theirs.cdf.evaluate(np.arange(46)))


def test_an_order_that_outlasts_every_delivery_counts_at_its_age():
    law = kaplan_meier(np.array([2, 2, 1, 5, 7]), np.array([False, False, True, True, True]), np.ones(5))
    assert as_weights(law) == {"2": 0.5, "5": 0.25, "7": 0.25}


@pytest.mark.parametrize("order_every", [1, 2, 3, 5, 13, 500])
def test_the_effective_law_agrees_with_a_simulation(order_every):
    random = np.random.default_rng(order_every)
    law = random.dirichlet(np.full(16, 0.4))
    placed = order_every * np.arange(200_000)
    arrivals = np.sort(placed + random.choice(16, len(placed), p=law))
    simulated = np.bincount(arrivals - placed, minlength=16) / len(placed)
    effective = effective_law(law, order_every)
    assert effective == pytest.approx(simulated, abs=0.005)
    assert effective @ np.arange(16) == pytest.approx(law @ np.arange(16))


def test_independence_runs_from_a_queue_to_independent_lead_times():
    random = np.random.default_rng(0)
    placed = 7 * np.arange(2000)
    days = random.integers(5, 400, 2000)
    queued = np.maximum.accumulate(placed + days) - placed
    assert independence(placed, days) == 1
    assert independence(placed, queued) == 0
    assert 0 < independence(placed, np.where(random.random(2000) < 0.01, days, queued)) < 1


@pytest.mark.parametrize("seed", range(10))
def test_overtaken_orders_are_counted_as_by_comparing_every_pair(seed):
    ordered, days = np.random.default_rng(seed).integers(0, 20, (2, 30))
    pairs = list(zip(ordered, ordered + days, strict=True))
    overtaken = sum(any(o > placed and r < came for o, r in pairs) for placed, came in pairs)
    assert count_overtaken(ordered, days) == overtaken


@pytest.mark.parametrize(
    ("days", "period", "periods"),
    [(0, "week", 0), (7, "week", 1), (10, "week", 2), (2.5, "day", 3), (30, "month", 1), (45, "month", 2)],
)
def test_days_round_up(days, period, periods):
    assert periods_for(days, period) == periods


def test_workdays_are_counted_as_numpy_counts_them():
    dates = np.arange("2027-03-01", "2027-04-15", dtype="datetime64[D]")
    ordinals = np.array([day.toordinal() for day in dates.tolist()])
    counted = counted_days(ordinals, "workday")
    assert (counted - counted[0]).tolist() == np.busday_count(dates[0], dates).tolist()
    rolled = np.busday_offset(dates, 0, roll="forward").tolist()
    assert ordinals_of(counted, "workday").tolist() == [day.toordinal() for day in rolled]
    for days in range(30):
        assert periods_for(days, "workday") == max(counted[days : days + 5] - counted[:5])
