"""The columns of a list of purchase orders."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from solver_core.formats.history.options import PurchaseOptions
from solver_core.formats.sheets.date_spellings import spelled
from solver_core.formats.sheets.headers import Candidates, Columns, Headings, Layout, Role
from solver_core.formats.sheets.headings import Heading
from solver_core.formats.sheets.item_column import item_role, may_be_line_numbers
from solver_core.formats.sheets.number_spellings import is_number
from solver_core.formats.sheets.rows import Cell
from solver_core.formats.sheets.statuses import STATUS_ROLES
from solver_core.formats.sheets.units import header_time_unit
from solver_core.formats.words import means

_Column = Sequence[Cell | None]
_Narrow = Callable[[Candidates, Headings, Columns], Candidates]

QUANTITY_ROLES = (
    *("ordered_quantity", "received_quantity", "open_quantity"),
    *("cancelled_quantity", "returned_quantity", "quantity"),
)
_CONFIRMED = ("bare_sent_date", "confirmation_date")
_ORDERED = ("sent_date", "purchase_date", "purchase_created_date", "created_date", "bare_date")
_RECEIVED = ("receipt_date", "last_receipt_date", "first_receipt_date", "posting_date", "delivery_date")
_DUE = (
    *("revised_date", "promised_date", "expected_receipt_date", "purchase_due_date"),
    *("planned_date", "original_date", "requested_date", "delivery_date"),
)
_SUPPLIER = ("supplier", "supplier_name", "purchase_supplier", "supplier_code", "purchase_supplier_code")
# Any one of these tells purchases from other tables about items.
_TELLING_ROLES = ("ordered", "received", "due", "reference", "open_quantity")
_CELLS_SAMPLED = 200


class _PurchaseLayout(Layout):
    """A list of open orders may have no order date, and a history no due date."""

    def missing(self, found: Mapping[str, object], *, wide: bool = False) -> list[list[str]]:
        is_told = bool(found.keys() & _TELLING_ROLES)
        return super().missing(found, wide=wide) + ([] if is_told else [list(_TELLING_ROLES)])


def purchase_layout(options: PurchaseOptions) -> Layout:
    """The purchases of a weekly run: each line names its item."""
    return _PurchaseLayout(purchase_roles(options), [["item"]], may_be_empty=True)


def purchase_roles(options: PurchaseOptions) -> dict[str, Role]:
    """All that a column of purchase orders can be taken for."""
    ordered = (*_ORDERED, *_CONFIRMED)
    return {
        "ordered": Role("order date", ordered, "ordered_column", options.ordered_column, narrow=_order_dates),
        "confirmed": _side("confirmation date", *_CONFIRMED, "confirmed_date", fits=_holds_dates),
        "received": Role(
            "receipt date",
            _RECEIVED,
            "received_column",
            options.received_column,
            narrow=_where(_may_be_receipts),
        ),
        "due": Role(
            "due date", _DUE, "due_column", options.due_column, many=True, narrow=_where(_may_hold_dates)
        ),
        "reference": _side("order number", "purchase_number", "bare_reference", fits=_holds_no_dates),
        "item": _item_role(),
        "position": _side("line number", "purchase_line", "line_or_item", fits=_numbers_lines),
        "supplier": _side("supplier", *_SUPPLIER),
        "ordered_quantity": _quantity(
            "quantity ordered", "scheduled_quantity", "purchase_quantity", "bare_ordered"
        ),
        "received_quantity": _quantity(
            "quantity received", "received_quantity", "goods_receipt", "accepted_quantity"
        ),
        "open_quantity": _quantity("quantity still open", "owed_quantity", "bare_owed", "part_owed"),
        "cancelled_quantity": _quantity("quantity cancelled", "cancelled_quantity"),
        "returned_quantity": _quantity("quantity returned", "returned_quantity"),
        "quantity": _quantity("quantity", "line_quantity"),
        "in_stock_units": _quantity("quantity in the unit of the stock", "ordered_in_stock_units"),
        "unit_size": _quantity("stock units in one that is ordered", "stock_units_in_one"),
        "unit": _side("unit", "purchase_unit", "unit"),
        "movement": _side("movement type", "movement", "history_category"),
        "sign": _side("debit or credit", "debit_or_credit"),
        **STATUS_ROLES,
        "status": replace(
            STATUS_ROLES["status"], meanings=("status", "purchase_status"), narrow=_where(_is_about_goods)
        ),
        "kind": Role("kind of row", ("kind_of_row", "reversal_flag", "reversed_flag"), many=True),
        "received_flag": _side("mark of a received line", "goods_receipt", fits=_holds_yes_or_no),
        "open_flag": Role(
            "mark of an open line", ("open_flag",), many=True, narrow=_where(_marks_open_lines)
        ),
        "cancelled_on": _side("day of cancelling", "cancellation_date", fits=_dates_some_rows),
        "deleted_flag": _side("mark of a deleted line", "deletion_letter", fits=_holds_deletion_letters),
    }


def _item_role() -> Role:
    """A bare "No." is the item where nothing else is, unless it counts the rows. "Art" is also a type."""
    role = item_role(option="")

    def narrow(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
        groups = [group for group in _where(_names_no_kinds)(groups, headings, columns) if group]
        named = [group for group in groups if not headings[group[0]].means("bare_number")]
        groups = named or _where(lambda _, cells: not {"1", 1.0} & set(cells))(groups, headings, columns)
        return role.narrow(groups, headings, columns) if role.narrow else groups

    return replace(role, meanings=(*role.meanings, "bare_number"), narrow=narrow)


def _where(fits: Callable[[Heading, _Column], bool]) -> _Narrow:
    def narrow(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
        return [[at for at in group if fits(headings[at], columns.get(at, ()))] for group in groups]

    return narrow


def _names_no_kinds(heading: Heading, cells: _Column) -> bool:
    return not heading.means("kind_of_row") or not any(means(cell, "article") for cell in _sample(cells))


def _is_filled(_: Heading, cells: _Column) -> bool:
    return bool(cells)


def taking_the_first(role: Role) -> Role:
    """The role as one that is not worth a refusal: of equal columns it takes the first, with a warning."""

    def narrow(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
        fitting = role.narrow(groups, headings, columns) if role.narrow else groups
        return [[position] for group in fitting for position in group]

    return replace(role, narrow=narrow)


def _side(what: str, *meanings: str, fits: Callable[[Heading, _Column], bool] = _is_filled) -> Role:
    return taking_the_first(Role(what, meanings, narrow=_where(fits)))


def _quantity(what: str, *meanings: str) -> Role:
    return _side(what, *meanings, fits=_may_hold_quantities)


def _order_dates(groups: Candidates, headings: Headings, columns: Columns) -> Candidates:
    """A confirmation date is weighed against the best of the others once the dates are read."""
    groups = [group for group in _where(_may_hold_dates)(groups, headings, columns) if group]
    groups = [group for group in groups if columns.keys() & group] or groups
    is_confirmed = any(headings[group[0]].means(*_CONFIRMED) for group in groups)
    if any(heading.means("movement_document") for heading in headings.values()):
        # Which of a movement's own dates is taken does not matter: it is refused as no order date.
        groups = [group[:1] if headings[group[0]].means("created_date") else group for group in groups]
    return groups[:1] if is_confirmed else groups


def _sample(cells: _Column) -> list[Cell]:
    return list(islice((cell for cell in dict.fromkeys(cells) if cell is not None), _CELLS_SAMPLED))


def _holds_dates(_: Heading, cells: _Column) -> bool:
    """Whether its dates outnumber its other numbers. A large quantity looks like a day number."""
    sample = _sample(cells)
    dates = {cell for cell in sample if spelled(cell).days}
    return len(dates) > sum(
        is_number(cell) for cell in sample if cell not in dates and cell not in ("0", 0, "-")
    )


def _dates_some_rows(heading: Heading, cells: _Column) -> bool:
    """A day of cancelling that every order has is a deadline."""
    return None in cells and _holds_dates(heading, cells)


def _holds_no_dates(_: Heading, cells: _Column) -> bool:
    return bool(cells) and not any(spelled(cell).days and not is_number(cell) for cell in _sample(cells)[:1])


def _holds_yes_or_no(_: Heading, cells: _Column) -> bool:
    sample = _sample(cells)
    return all(means(cell, "yes", "no") for cell in sample) and not all(map(is_number, sample))


def _marks_open_lines(heading: Heading, cells: _Column) -> bool:
    """A 1 under a bare "Open" is a quantity."""
    is_binary = all(means(cell, "yes", "no") for cell in _sample(cells))
    return _holds_yes_or_no(heading, cells) if heading.means("bare_owed") else is_binary


def _holds_deletion_letters(_: Heading, cells: _Column) -> bool:
    return "L" in cells and set(cells) <= {"L", "S", None}


def _may_hold_dates(heading: Heading, cells: _Column) -> bool:
    """A header such as "Received" stands above dates, quantities or ticks."""
    if means(heading.title, "receipt_number"):
        return False
    if not heading.means("goods_receipt", "bare_ordered", "bare_owed") or _holds_dates(heading, cells):
        return True
    return not any(is_number(cell) or means(cell, "yes", "no") for cell in _sample(cells))


def counts_no_goods(heading: Heading) -> bool:
    """Whether a header says that its figures are money, shares or days, as "Open (EUR)" does."""
    is_money = heading.mentions("currency") or heading.notes_mean("money")
    return is_money or heading.mentions("percent") or header_time_unit(heading) is not None


def _may_hold_quantities(heading: Heading, cells: _Column) -> bool:
    if means(heading.title, "receipt_number") or counts_no_goods(heading):
        return False
    if not heading.means("goods_receipt", "bare_ordered", "bare_owed"):
        return True
    return any(map(is_number, _sample(cells))) and not _holds_dates(heading, cells)


def _may_be_receipts(heading: Heading, cells: _Column) -> bool:
    is_foreseen = heading.mentions("foreseen") and not heading.mentions("vouched")
    return _may_hold_dates(heading, cells) and not is_foreseen


def _is_about_goods(heading: Heading, _: _Column) -> bool:
    return not heading.mentions("of_payment")


def _numbers_lines(heading: Heading, cells: _Column) -> bool:
    return bool(cells) and (not heading.means("line_or_item") or may_be_line_numbers(heading, cells))
