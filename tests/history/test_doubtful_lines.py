"""Open orders that may not be all there is, or may never come."""

import pytest

from tests.formats.sheets import refused
from tests.history.files import owed, purchases


def two_lines(header, first, second):
    return f"PO,Item,Qty,Due Date,{header}\n1,A,60,@110,{first}\n2,A,40,@120,{second}"


@pytest.mark.parametrize(
    ("header", "plain", "marked"),
    [("Drop Ship", "No", "Yes"), ("Approved", "Yes", "No"), ("Type", "Standard", "Direct delivery")],
)
def test_an_open_line_that_may_not_come_into_stock_is_asked_about(header, plain, marked):
    text = two_lines(header, plain, marked)
    assert f'cell E3 (row 3, column "{header}")' in refused(text, reader=purchases)
    assert owed(text, keep_rows=f"{header}!={marked}") == [("A", 60, 110)]
    assert owed(text, ignore_columns=header) == [("A", 60, 110), ("A", 40, 120)]


@pytest.mark.parametrize("kind", ["Purchase requisition", "Bestellanforderung", "Demande d'achat"])
def test_a_requisition_is_not_on_its_way(kind):
    assert owed(two_lines("Type", "Order", kind)) == [("A", 60, 110)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (two_lines("Comment", "", "cancelled by phone"), 'says "cancelled by phone", but the line is open'),
        ("PO,Item,Qty,Due Date,Revision\n1,A,60,@110,0\n1,A,40,@120,1", "is open in two revisions"),
    ],
)
def test_a_remark_or_a_second_revision_is_pointed_out(text, message):
    assert len(owed(text)) == 2
    assert any(
        message in warning.message and "cell E3" in warning.message for warning in purchases(text).warnings
    )


def test_purchases_that_say_they_were_cut_short_are_refused():
    text = "PO,Item,Qty,Due Date\n1,A,60,@110\nResults truncated at 1 row"
    assert "so rows are missing" in refused(text, reader=purchases)
    assert owed(text, rows="1-2") == [("A", 60, 110)]


def test_open_orders_with_an_empty_item_column_are_refused():
    text = "PO,Item,Goods,Qty,Due Date\n1,,A,60,@110"
    assert 'the column "Item" names no item' in refused(text, reader=purchases)
    assert owed(text, columns="item=Goods") == [("A", 60, 110)]
