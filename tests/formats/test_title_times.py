"""Weeks that are counted from 1, under a title that names a time."""

import pytest

from tests.formats.sheets import WEEKS, by_period, lines, refused, warnings

COUNTED = ["Item;Week 1;Week 2 / A;1;2", "Item;Week;Qty / A;1;1 / A;2;2"]


@pytest.mark.parametrize("sheet", COUNTED)
@pytest.mark.parametrize(
    "title",
    [
        *("Forecast March", "May forecast", "Prévisions mars 2027", "Forecast 03/2027", "Bedarf ab KW 12"),
        *("Forecast Q2 2027", "Forecast March 2027 / Printed 2027-01-04"),
    ],
)
def test_counted_weeks_under_the_title_of_a_later_time_are_asked_about(title, sheet):
    text = f"{title} / {sheet}"
    assert f'though the title says "{title.split(" / ")[0]}"' in refused(lines(text), defaults=WEEKS)
    assert by_period(text, WEEKS, periods="counted") == {"A": {1: 1, 2: 2}}


@pytest.mark.parametrize("sheet", COUNTED)
@pytest.mark.parametrize(
    ("title", "warns"),
    [
        *((title, True) for title in ("Printed 15.03.2027", "Forecast October 2026", "Start: 2026-12-07")),
        *((title, False) for title in ("Forecast January 2027", "Jan - Mar 2027", "Printed 04/01/2027")),
        *((title, False) for title in ("Parts List", "Figures may change", "Version 2.3, page 1/2")),
    ],
)
def test_counted_weeks_under_any_other_title_start_today(title, warns, sheet):
    text = f"{title} / {sheet}"
    assert by_period(text, WEEKS) == {"A": {1: 1, 2: 2}}
    assert ("title_time" in warnings(lines(text), defaults=WEEKS)) == warns
