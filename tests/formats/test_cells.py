"""Numbers and dates in their spellings, and what is done where two readings fit."""

import random
from datetime import date, timedelta

import pytest

from tests.formats.sheets import only, refused, warnings

DAYS = {"calendar": {"start": "2027-01-01", "period": "day"}}


def numbers(*cells):
    return "period;demand\n" + "".join(f"{period};{cell}\n" for period, cell in enumerate(cells, 1))


def dates(*cells):
    return "due;qty\n" + "".join(f"{cell};1\n" for cell in cells)


def days_read(*cells, **options):
    instance = only(dates(*cells), defaults=DAYS, **options)
    return [instance.calendar.date_of(period) for period, need in enumerate(instance.demand, 1) if need]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *((cell, 1250.5) for cell in ("1250.5", "1250,5", "1,250.50", "1.250,50", "1 250,5", "1'250.5")),
        *((cell, 1250) for cell in ("1\u00a0250", "1\u202f250", "1.25E+03", "+1250", "$1,250.00", "1250 €")),
        *((cell, 1250000) for cell in ("1,250,000", "1.250.000", "12,50,000")),
        *((cell, 0.125) for cell in ("0,125", "0.125", ".125")),
        ("-", 0),
    ],
)
def test_number_spellings(cell, value):
    assert only(numbers(cell), figures="quantities").demand == (value,)


@pytest.mark.parametrize("cell", ["-40", "40-", "(40)", "\u221240"])
def test_negative_spellings(cell):
    assert only(f"period;demand;initial_stock\n1;5;{cell}\n").initial_stock == -40


@pytest.mark.parametrize("cell", ["1,25,0", "1.2.3", "12 5", "5%", "NaN", "inf", "1_000", "0x10", "5 apples"])
def test_what_is_no_number_is_refused(cell):
    assert f'cell B2 (row 2, column "demand"): expected a number, not "{cell}"' in refused(numbers(cell))


def test_an_ambiguous_number_names_its_cell_and_the_option():
    assert refused(numbers(7, "1,250")) == (
        'file: cell B3 (row 3, column "demand"): "1,250" is ambiguous; '
        "set `decimal` to `point` for 1250 or `comma` for 1.25"
    )
    assert only(numbers("1,250"), decimal="point").demand == (1250,)
    assert only(numbers("1,250"), decimal="comma").demand == (1.25,)


def test_other_numbers_settle_the_decimal_mark():
    assert only(numbers("1,250", "2.5")).demand == (1250, 2.5)
    assert only(numbers("1,250", "2,5")).demand == (1.25, 2.5)
    assert "ambiguous" in refused(numbers("1,250", "2,5", "2.5"))


def test_money_that_is_not_read_shows_the_decimal_mark_and_a_line_number_does_not():
    assert only("period;demand;Betrag\n1;1.200;3,50\n").demand == (1200,)
    assert "ambiguous" in refused("period;demand;Pos\n1;1.200;3.1\n")


def test_a_number_against_the_option_is_refused():
    assert "with a decimal comma" in refused(numbers("2.5"), decimal="comma")


def test_a_comma_separated_file_has_decimal_points_and_says_so():
    assert only("period,demand\n1,1.250\n").demand == (1.25,)
    assert "`decimal`" in warnings("period,demand\n1,1.250\n")["decimal_assumed"]


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-03-15", "2027/3/15", "20270315", "2027-03-15T23:30:00Z", "2027-03-15 08:00", "2027年3月15日"),
        *("15/03/2027", "3/15/2027", "3/15/27", "15.03.2027", "15.03.27", "3/15/2027 12:00:00 AM"),
        *("15-Mar-27", "15 March 2027", "March 15th, 2027", "Mon, 15 MAR 2027", "15. März 2027"),
        *("15 de marzo de 2027", "2027-W11-1", "46461"),
    ],
)
def test_date_spellings(cell):
    assert days_read(cell) == [date(2027, 3, 15)]


@pytest.mark.parametrize("cell", ["2027-02-30", "13/13/2027", "15 March", "ASAP", "9999-12-31", "7"])
def test_what_is_no_date_is_refused(cell):
    assert 'cell A3 (row 3, column "due"): expected a date' in refused(dates("2027-03-15", cell))


def test_an_ambiguous_date_names_its_cell_and_the_option():
    assert refused(dates("03/04/2027")) == (
        'file: cell A2 (row 2, column "due"): "03/04/2027" is ambiguous; '
        "set `date_order` to `dmy` for 2027-04-03 or `mdy` for 2027-03-04"
    )
    assert days_read("03/04/2027", date_order="dmy") == [date(2027, 4, 3)]
    assert days_read("03/04/2027", date_order="mdy") == [date(2027, 3, 4)]


def test_other_dates_settle_the_order():
    assert days_read("03/04/2027", "13/04/2027") == [date(2027, 4, 3), date(2027, 4, 13)]
    assert days_read("03/04/2027", "04/13/2027") == [date(2027, 3, 4), date(2027, 4, 13)]
    assert "another order than" in refused(dates("13/04/2027", "04/13/2027"))


@pytest.mark.parametrize("cell", ["03.04.2027", "27/01/04"])
def test_an_order_taken_from_custom_is_stated(cell):
    assert f'"{cell}" was read as' in warnings(dates(cell))["date_order_assumed"]
    assert "date_order_assumed" not in warnings(dates(cell), date_order="dmy")


@pytest.mark.parametrize("style", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m.%d.%Y", "%d-%m-%y", "%y/%m/%d"])
def test_dates_are_right_or_flagged_or_refused(style):
    generator, right = random.Random(0), 0
    for _ in range(60):
        offsets = generator.sample(range(400), generator.randint(1, 4))
        days = sorted(date(2027, 1, 1) + timedelta(offset) for offset in offsets)
        cells = [day.strftime(style) for day in days]
        order = "".join(filter(str.isalpha, style)).lower()
        assert days_read(*cells, date_order=order) == days
        try:
            read = days_read(*cells)
        except ValueError:
            continue
        right += read == days
        assert read == days or "date_order_assumed" in warnings(dates(*cells), defaults=DAYS)
    assert right or order == "ymd"
