import json
import random
from datetime import date, timedelta

import pytest

from solver_core.formats.history.options import HistoryOptions
from solver_core.lead_times import estimate_lead_times
from solver_core.problem.instance import Instance
from tests.formats.sheets import COSTS, EXAMPLES, refused, workbook
from tests.support.processes import lotwise

START = date(2026, 1, 5)
DELIVERIES = EXAMPLES.parents[1] / "shared" / "data" / "scms_delivery_history.csv"


def estimate(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return estimate_lead_times(content, HistoryOptions(**options))


def history(orders):
    """From each order's day and lead time in days."""
    rows = (f"{START + timedelta(day)},{START + timedelta(day + lead)}\n" for day, lead in orders)
    return "ordered,received\n" + "".join(rows)


def group_of(leads, **options):
    [group] = estimate(history((100 * n, lead) for n, lead in enumerate(leads)), **options).groups
    return group


@pytest.mark.parametrize(
    ("period", "nominal", "probabilities"),
    [
        ("day", 14, {"10": 0.25, "14": 0.5, "15": 0.25}),
        ("workday", 10, {"8": 0.25, "10": 0.5, "11": 0.25}),
        ("week", 2, {"2": 0.75, "3": 0.25}),
        ("month", 1, {"1": 1}),
    ],
)
def test_lead_times_are_rounded_up(period, nominal, probabilities):
    [group] = estimate(history((0, lead) for lead in [10, 14, 14, 15] * 5), period=period).groups
    assert (group.key, group.observations, group.median_days, group.warnings) == ("all", 20, 14, [])
    assert group.lead_time.model_dump() == {"nominal": nominal, "probabilities": probabilities}


def test_only_a_mistyped_year_is_an_outlier():
    group = group_of([14] * 19 + [90, 379])
    assert (group.observations, list(group.lead_time.probabilities)) == (21, ["2", "13"])
    assert group.outliers.model_dump() == {"rows": 1, "below_days": 14, "above_days": 90}
    assert [warning.code for warning in group.warnings] == ["outliers_trimmed"]


def test_too_few_rows_are_flagged():
    assert [warning.code for warning in group_of([14]).warnings] == ["too_few_rows"]


@pytest.mark.parametrize("seed", range(25))
def test_any_estimate_pastes_into_an_instance_and_counts_overtaking(seed):
    generator = random.Random(seed)
    orders = [
        (generator.randrange(40), int(generator.expovariate(1 / 30))) for _ in range(generator.randint(1, 30))
    ]
    [group] = estimate(history(orders), period=generator.choice(["day", "week", "month"])).groups
    instance = Instance.model_validate(
        COSTS | {"demand": [1] * 300, "lead_time": group.lead_time.model_dump()}
    )
    assert sum(instance.lead_time.weights().values()) == pytest.approx(1)
    overtaken = sum(any(d > day and d + n < day + lead for d, n in orders) for day, lead in orders)
    assert group.overtaking.rows == overtaken
    assert ("overtaking" in {warning.code for warning in group.warnings}) == (overtaken >= len(orders) / 20)


def test_skipped_rows_are_counted_by_reason():
    result = estimate(
        "PO Sent to Vendor Date,Scheduled Delivery Date,Delivered to Client Date\r"
        "1/13/26,1-Feb-26,3-Feb-26\r"
        "Date Not Captured,1-Feb-26,3-Feb-26\r"
        ",1-Feb-26,3-Feb-26\r"
        "1/2/26,1-Feb-26,\r"
        "2/30/26,1-Feb-26,3-Mar-26\r"
        "3/2/26,1-Feb-26,3-Feb-26\r"
    )
    assert [(skip.reason, skip.rows, skip.first_row) for skip in result.skipped] == [
        ("no order date", 2, 3),
        ("no receipt date", 1, 5),
        ("unreadable order date", 1, 6),
        ("negative lead time: received before it was ordered", 1, 7),
    ]
    assert (result.received_column, result.groups[0].median_days) == ("Delivered to Client Date", 21)


@pytest.mark.parametrize(
    ("group_by", "keys"),
    [(None, ["V1"]), ("item", ["A", "B"]), ("none", ["all"]), ("plant", ["(blank)", "North"])],
)
def test_groups(group_by, keys):
    header = ["Vendor", "Vendor Name", "Material", "Plant", "Order Date", "GR Date"]
    rows = [
        ["V1", "Acme", item, plant, START, date(2026, 2, 2)] for item, plant in (("A", "North"), ("B", None))
    ]
    assert [group.key for group in estimate(workbook([header, *rows]), group_by=group_by).groups] == keys


def test_one_column_settles_the_date_order_of_the_other():
    text = "Out,In\n03/04/2026,13/04/2026\n"
    assert "`ordered_column`" in refused(text, reader=estimate)
    assert estimate(text, ordered_column="out", received_column="in").groups[0].median_days == 10


@pytest.mark.parametrize(
    ("row", "message"),
    [("03/04/2026,05/04/2026", "set `date_order`"), ("2026-04-03,", "no receipt date (1, first in row 2)")],
)
def test_a_history_that_cannot_be_used_says_why(row, message):
    assert message in refused(f"ordered,received\n{row}\n", reader=estimate)


def test_the_command_prints_lead_times_to_paste():
    done = lotwise("lead-times", EXAMPLES / "history.csv")
    assert "Norrvik Pumps: 30 rows, median 16 days, 1 overtaken" in done.stdout
    pasted = [json.loads(f"{{{line}}}") for line in done.stdout.splitlines() if '"lead_time"' in line]
    printed = json.loads(lotwise("lead-times", EXAMPLES / "history.csv", "--json").stdout)
    assert pasted == [{"lead_time": group["lead_time"]} for group in printed["groups"]]
    assert printed == estimate((EXAMPLES / "history.csv").read_bytes()).model_dump()


def test_the_command_refuses_with_a_message():
    done = lotwise("lead-times", EXAMPLES / "history.csv", "--group-by", "Plant")
    assert (done.returncode, done.stdout) == (2, "")
    assert 'there is no column "Plant"' in done.stderr


@pytest.mark.skipif(not DELIVERIES.exists(), reason="needs USAID's SCMS delivery history")
def test_the_scms_delivery_history_loads_as_published():
    result = estimate(DELIVERIES.read_bytes())
    assert sum(group.observations for group in result.groups) == 4587
    assert [skip.rows for skip in result.skipped] == [5732, 5]
    largest = result.groups[0]
    assert (largest.key, largest.observations, largest.median_days) == ("Orgenics, Ltd", 747, 88)
