"""Small exports, and a run of them in this process."""

import csv
import io
from datetime import date, timedelta

from solver_core.control import Control
from solver_core.formats.options import FileLimits
from solver_core.problem.limits import Limits
from solver_core.runs.actions import review
from solver_core.runs.files import RunFile
from solver_core.runs.local import solve_run
from solver_core.runs.options import RunOptions
from solver_core.runs.prepare import prepare_run

TODAY = date(2027, 3, 1)
ITEMS = "Item,Supplier,On hand,Price,Lead time (days)\n"
PURCHASES = "PO,Item,Supplier,Order date,Due date,Received date,Qty ordered,Qty received,Status\n"


def text_of(rows):
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(rows)
    return output.getvalue()


def forecast(*names, weeks=16, start=TODAY):
    """100 a week for each item."""
    header = ["Item", *(start + timedelta(weeks=week) for week in range(weeks))]
    return text_of([header, *([name, *[100] * weeks] for name in names)])


def received(item, supplier, days, count=12):
    """Lines that each took `days`, as promised."""
    lines = []
    for number in range(count):
        ordered = TODAY - timedelta(days=days + 14 * (number + 1))
        came = ordered + timedelta(days=days)
        lines.append([f"H-{item}-{number}", item, supplier, ordered, came, came, 100, 100, "Received"])
    return text_of(lines)


def owed(reference, item, quantity, due="2027-03-08", supplier="Acme"):
    return text_of([[reference, item, supplier, "2027-02-26", due, "", quantity, 0, "Open"]])


def prepared(demand, items=None, purchases=None, file_limits=None, **options):
    tables = {"demand": demand, "items": items, "purchases": purchases}
    files = {
        table: RunFile(f"{table}.csv", content.encode() if isinstance(content, str) else content)
        for table, content in tables.items()
        if content
    }
    settings = RunOptions(**{"today": TODAY} | options)
    return prepare_run(files, settings, Limits(), file_limits or FileLimits())


def reviewed(*tables, **options):
    run = prepared(*tables, **options)
    return review(solve_run(run, Control(), workers=1), run.notes)


def planned(*tables, **options):
    """Each item's actions, by name."""
    return {item.name: item for item in reviewed(*tables, **options).actions().items}
