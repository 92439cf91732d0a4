"""Builds files for the readers, and reads them."""

import io
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import openpyxl
import pytest
from pydantic import ValidationError

from solver_core.formats.instances import read_instances
from solver_core.formats.messages import choices_of
from solver_core.formats.options import FileLimits, ImportOptions

EXAMPLES = Path(__file__).parents[2] / "examples"
COSTS = {"holding_cost": 1, "backorder_cost": 5, "lead_time": {"nominal": 0}}
WEEKS = {"calendar": {"start": "2027-01-04", "period": "week"}}
SHEET = "xl/worksheets/sheet1.xml"
DAT = """\
# periods
2 5
10 20
3 4
50 60
# lead time, then late and early
2
1 2
0 1
7 0 8.5
1 1 2
6 6 1e3
GAMMAD 1
R* 900
"""


def read(content, name="demand.csv", defaults=None, limits=None, **options):
    content = content.encode() if isinstance(content, str) else content
    options = ImportOptions(defaults=COSTS | (defaults or {}), **options)
    return read_instances(content, name, options, file_limits=limits or FileLimits())


def only(*arguments, **options):
    [instance] = read(*arguments, **options).instances
    return instance


def demands(*arguments, **options):
    return {instance.name: list(instance.demand) for instance in read(*arguments, **options).instances}


def warnings(*arguments, **options):
    return {warning.code: warning.message for warning in read(*arguments, **options).warnings}


def refused(*arguments, reader=read, **options):
    """The first fault, as `field: message`."""
    with pytest.raises(ValidationError) as caught:
        reader(*arguments, **options)
    fault = caught.value.errors()[0]
    return f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}"


def workbook(rows, change=None):
    """Written by openpyxl, which shares nothing with the reader. `change(book)` can add to it."""
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if change:
        change(book)
    book.save(output)
    return output.getvalue()


def unpacked(content):
    with ZipFile(io.BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


def packed(parts):
    output = io.BytesIO()
    with ZipFile(output, "w") as package:
        for name, part in parts.items():
            # With no date, so that a seed always gives the same bytes.
            package.writestr(ZipInfo(name), part, ZIP_DEFLATED, compresslevel=1)
    return output.getvalue()


def edited(content, old, new, part=SHEET):
    parts = unpacked(content)
    assert old in parts[part]
    return packed(parts | {part: parts[part].replace(old, new)})


def lines(text):
    """A sheet from rows that are written with " / " between them."""
    return "".join(f"{line.strip()}\n" for line in text.split(" / "))


def starting(start, period="week"):
    return {"calendar": {"start": start, "period": period}}


def by_period(text, defaults=WEEKS, **options):
    """Each item's demand in the periods that have any."""
    return {
        item.name: {period: need for period, need in enumerate(item.demand, item.first_demand_period) if need}
        for item in read(lines(text), defaults=defaults, **options).instances
    }


def answers(text, defaults=WEEKS, reader=by_period, **options):
    """The refusal of a sheet, and what is read with each answer that it offers."""
    with pytest.raises(ValidationError) as caught:
        reader(text, defaults, **options)
    fault = caught.value.errors()[0]
    results = {}
    for choice in choices_of(fault):
        setting = f"{choice.option}={choice.value}"
        results[setting] = reader(text, defaults, **options | {choice.option: choice.value})
    return fault["msg"], results
