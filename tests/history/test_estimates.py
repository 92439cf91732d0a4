import json
import random
from datetime import date, timedelta

import pytest

from solver_core.problem.instance import Instance
from tests.formats.sheets import COSTS, EXAMPLES, refused, workbook
from tests.history.files import START, TODAY, estimate, written
from tests.support.processes import lotwise

DELIVERIES = EXAMPLES.parents[1] / "shared" / "data" / "scms_delivery_history.csv"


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


def test_a_thin_item_leans_on_its_supplier_and_says_so():
    rows = [f"Acme,B,@{-14 * n},@{-14 * n + (56 if n % 10 == 5 else 14)}" for n in range(30)]
    text = "\n".join(["Supplier,Item,Order Date,Received Date", *rows, "Acme,A,@0,@14", "Other,C,@0,@14"])
    groups = {group.key: group for group in estimate(text, group_by="item").groups}
    assert 0.05 < groups["A"].lead_time.probabilities["8"] < 0.15
    assert groups["A"].basis.startswith("It rests on 1 delivery, and for 73% on its supplier's other orders.")
    assert groups["C"].lead_time.probabilities == {"2": 1}


def test_a_supplier_who_has_delivered_nothing_is_named():
    result = estimate("Supplier,Order Date,Received Date\nAcme,@0,@14\nNew,@90,", today=TODAY)
    assert [group.key for group in result.groups] == ["Acme"]
    assert '"New"' in result.warnings[0].message


def test_the_options_reach_the_estimate_alike_from_the_api_the_command_and_the_library(api_client, tmp_path):
    rows = [f"N,@{-7 * n},@{-7 * n + (63 if n % 4 else 7)}" for n in range(40)]
    file = tmp_path / "history.csv"
    file.write_bytes(written("\n".join(["Plant,Order Date,Received Date", *rows, "N,@20,", "S,@0,@1"])))
    options = {"today": str(TODAY), "order_every": 2, "receiving_days": 1, "keep_rows": "Plant=N"}
    expected = estimate(file.read_bytes(), **options)
    for left_out in options:
        others = {name: value for name, value in options.items() if name != left_out}
        assert estimate(file.read_bytes(), **others).groups[0].lead_time != expected.groups[0].lead_time
    files = {"file": file.read_bytes()}
    served = api_client.expect(200, "POST", "/v1/lead-times/estimate", files=files, data=options)
    flags = f"--today {TODAY} --order-every 2 --receiving-days 1 --option keep_rows=Plant=N --json"
    printed = json.loads(lotwise("lead-times", file, *flags.split()).stdout)
    assert served == printed == expected.model_dump()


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
