"""Damages good files at random. A reader must return a result or raise `ValidationError`."""

import csv
import io
import json
import random
import re
from datetime import date

from pydantic import ValidationError

from solver_core.formats.history.options import HistoryOptions
from solver_core.formats.instances import read_instances
from solver_core.formats.items.table import read_item_table
from solver_core.formats.options import FileLimits, ImportOptions, ItemTableOptions
from solver_core.formats.template import write_template
from solver_core.lead_times import estimate_lead_times
from tests.formats.containers import WRITERS
from tests.formats.sheets import COSTS, DAT, EXAMPLES, WEEKS, lines, packed, unpacked, workbook

_WORDS = (
    "0 -1 1.5 1,250 1.250 1e999 1e-999 NaN inf 99999999999999999999 999 1000 20000 ٣ ² (5) - $ null true "
    "03/04/2027 13/01/27 01.02.03 2027-02-30 0001-01-01 9999-12-31 2027-W53 2027-W00-9 Jan-27 46391 Total "
    "item period date demand year capacity lead_time max_late moq scheduled_receipts ordered received "
    "KW W0 W53 M+1 Q4 Mar 2027 202703 10.2027 29-Feb 1/4 Week Month Cancelled Return Forecast Box 5- "
    "000s 100% "
    "\" ' , ; | # [] {} =1+1 #N/A sep=; \\ud800 _xD800_ _x0000_ &amp; &#0; XFD1048576 s b e str ß İ 😀 "
    "\0 \ufeff"
)
_TOKENS = [*(word.encode() for word in _WORDS.split(" ")), b"", b"\n", b"\r", b"\t", b"\xff", b"9" * 5000]
_VALUES = [
    None,
    True,
    0,
    1,
    -1,
    2.5,
    1000,
    1e308,
    float("nan"),
    "x",
    "\ud800",
    [],
    [1, 2],
    [[1]],
    {},
    {"a": 1},
]
_DEFAULTS = [
    *("first_demand_period", "order_periods", "calendar", "lead_time", "capacity", "holding_cost", "name"),
    *("calendar.start", "calendar.period", "lead_time.nominal", "lead_time.probabilities", "setup_cost"),
]
_OPTIONS = {
    "date_order": ["dmy", "mdy", "ymd"],
    "encoding": ["utf-16", "cp1250", "shift_jis"],
    "sheet": ["x"],
}
_TABLE_OPTIONS = {
    "decimal": ["point", "comma"],
    "item_column": ["qty", "(", "Section", "column C"],
    "ignore_columns": ["item,", "W2", "Qty", "Price"],
    "columns": [
        "initial_stock=column C",
        "unit=Item",
        "lead_time=Qty",
        "status=Item",
        "open=Qty",
        "year=Qty",
    ],
    "keep_rows": ["Item=A", "Item!=A", "Status=Open"],
    "fill_down": ["Item", "Qty"],
    "rows": ["2-", "1-3"],
    "sum_sites": [True],
    "lead_time_unit": ["workday", "month", "period"],
}
_IMPORT_OPTIONS = {
    "periods": ["counted", "weeks", "months", "quarters"],
    "figures": ["quantities"],
    "year": [1990, 2027],
    "past": ["due", "drop"],
    "negative": ["returns", "demand"],
    "demand_column": ["Forecast", "Delivered"],
    "skip_bad_items": [True],
}
_SHEETS = {
    "wide.csv": "Item,Stock,Overdue,2027,,, / ,,,W1,W2,W3,Jan / Pumps / A,9,1,10,20,5,35 / B,,,5,,,5"
    " / Total,9,1,15,20,5,40",
    "months.csv": "Item,Year,Key Figure,Unit Cost,Carrying Rate,Jan,Feb / A,2027,Forecast,2,25%,10,20"
    " / ,2027,Stock,,,1,2 / A,2028,Forecast,,,3,4",
    "days.csv": "Item,28-Dec,4-Jan,11-Jan / A,1,2,3 / B,4,5,6",
    "weeks.csv": "KW,Menge,Werk / Material: A / 52,1,N / 1,2,N /  / Material: B / KW,Menge,Werk / 2,3,S",
    "lines.csv": "Order,Item,Material,Due,Status,Qty,Delivered,UOM,Factor,On Hand,Lead Time (days)"
    " / 1,10,A,2026-12-28,Open,9,2,Box,12,30,10 / ,20,B,2027-02-12,Open,5,0,PC,1,0,3"
    " / 2,10,A,2027-02-19,Cancelled,7,0,PC,1,30,10",
    "items.csv": "Item,Plant,Supplier,Stock,Price,Per,MOQ,Price 500+,Break Qty,Break Price,Price Breaks,"
    "Lead Time,Service Level,Holding Cost p.a. / A,N,Acme,5,10,1,20,9,900,8,2000:7,2W,95%,3"
    " / B,N,Bolt,0,250,100,,,,,,10,0.9,",
}
_HISTORY_OPTIONS = {"period": ["day", "month"], "group_by": ["item", "none", "Order Date"]}


def _as_workbook(text):
    def typed(cell):
        return date.fromisoformat(cell) if cell.startswith("202") else int(cell) if cell.isdigit() else cell

    return workbook([list(map(typed, row)) for row in csv.reader(io.StringIO(text.decode()))])


def samples():
    """Good files by name. A name that starts with "history" or "items" is such a table."""
    files = {name: (EXAMPLES / name).read_bytes() for name in ("demand.csv", "history.csv")}
    files |= {name.replace("csv", "xlsx"): _as_workbook(content) for name, content in files.items()}
    files |= {f"template.{kind}": write_template(kind) for kind in ("csv", "xlsx")}
    files |= {name: lines(text).encode() for name, text in _SHEETS.items()}
    rows = list(csv.reader(io.StringIO(lines(_SHEETS["lines.csv"]))))
    files |= {f"lines.{kind}": WRITERS[kind](rows) for kind in ("html", "mhtml", "xml", "xls", "xlsb", "ods")}
    instance = read_instances(DAT.encode(), "a.dat").instances[0]
    return files | {"a.dat": DAT.encode(), "a.json": instance.model_dump_json().encode()}


def attempt(name, content, seed):
    """Whether the reader took the file, damaged as the seed says. A crash is raised."""
    generator = random.Random(f"{name} {seed}")
    content = damaged_file(content, generator)
    try:
        if name.startswith("history"):
            options = HistoryOptions(**_some(_OPTIONS | _HISTORY_OPTIONS, generator))
            estimate_lead_times(content, options).model_dump_json()
        elif name.startswith("items"):
            options = ItemTableOptions(**_some(_OPTIONS | _TABLE_OPTIONS, generator))
            table = read_item_table(content, options, "week", FileLimits())
            for model in (*table.left_out, *table.warnings, table.reading):
                model.model_dump_json()
        else:
            options = ImportOptions(
                defaults=_defaults(generator), **_some(_OPTIONS | _TABLE_OPTIONS | _IMPORT_OPTIONS, generator)
            )
            imported = read_instances(content, name, options)
            for model in filter(
                None, (*imported.instances, *imported.warnings, *imported.left_out, imported.reading)
            ):
                model.model_dump_json()
    except ValidationError as error:
        json.dumps([(fault["loc"], fault["msg"]) for fault in error.errors()], ensure_ascii=False).encode()
        return False
    return True


def _some(options, generator):
    return {name: generator.choice(values) for name, values in options.items() if generator.random() < 0.05}


def _defaults(generator):
    defaults = COSTS | (WEEKS if generator.random() < 0.5 else {})
    if generator.random() < 0.25:
        (outer, _, inner), value = generator.choice(_DEFAULTS).partition("."), generator.choice(_VALUES)
        defaults[outer] = defaults.get(outer, {}) | {inner: value} if inner else value
    return defaults


def damaged_file(content, generator):
    if not content.startswith(b"PK") or generator.random() < 0.1:
        return _damaged(content, generator)
    # Inside the package, since its checksums would refuse nearly any change to the outside.
    parts = unpacked(content)
    weights = [10 if re.search("sheet1|Strings|content", name) else "docProps" not in name for name in parts]
    [name] = generator.choices(list(parts), weights)
    return packed(parts | {name: _damaged(parts[name], generator)})


def _damaged(content, generator):
    for _ in range(generator.choice((0, 1, 1, 1, 2, 4))):
        values = [match.span() for match in re.finditer(rb"(?<![<\w./-])[\w.-]++(?![=>:])", content)]
        start, end = generator.choice(values or [(0, 0)])
        token, kind = generator.choice(_TOKENS), generator.random()
        if kind < 0.55:
            content = content[:start] + token + content[end:]
        elif kind < 0.7:
            content = content.replace(content[start:end] or b"\n", token[:20])
        else:
            at, length = generator.randrange(len(content) + 1), generator.choice((0, 1, 4, 60, len(content)))
            filler = generator.choice(
                (token, generator.randbytes(min(length, 4)), content[start : start + 60])
            )
            content = content[:at] + filler + content[at + length :]
    return content
