"""Imports ever longer sheets over HTTP, on Postgres: python -m benchmarks.sheet_import

Each import gets a new API process, whose peak memory Linux reports. Meanwhile a second client keeps reading
a stored instance.
"""

import io
import json
import random
import re
import resource
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter

from solver_core.formats.sheets.output import write_sheet
from tests.support.servers import Postgres
from tests.support.service import Deployment

SIZES = (25_000, 50_000, 100_000)
# The columns of a wide sheet. Many more would not fit the default limit on an upload.
WEEKS = 20
MOST_SECONDS, MOST_MB, LONGEST_WAIT, MOST_GROWTH = 10, 500, 1, 1.5
DEFAULTS = {"holding_cost": 0.4, "backorder_cost": 6, "lead_time": {"nominal": 2, "max_late": 2}}
HEADER = ("Order", "Line", "Plant", "Customer", "Item Code", "Delivery Date", "Qty", "Unit", "Price", "Buyer")


def order_lines(count):
    """An ERP export: 50 lines an item, spread over a year, in no order."""
    draw = random.Random(0).randrange
    for line in range(count):
        order = f"SO-{line // 4:06}", line % 4 + 1, f"P{draw(5)}", f"Customer {draw(900)}"
        demand = f"ITEM-{draw(count // 50):05}", date(2027, 1, 4) + timedelta(draw(364)), draw(1, 5000)
        yield *order, *demand, "pcs", draw(10_000) / 100, f"Buyer {draw(20)}"


def forecasts(count):
    """A column for each week, and a row for each of an item's 50 customers."""
    draw = random.Random(0).randrange
    for line in range(count):
        yield f"ITEM-{line // 50:05}", f"C{line % 50}", *(draw(500) for _ in range(WEEKS))


def table(layout, count):
    """The header, the rows, and where in a row the demand is."""
    if layout == "long":
        return HEADER, order_lines(count), slice(HEADER.index("Qty"), HEADER.index("Qty") + 1)
    header = ("Item", "Customer", *(f"2027-W{week + 1:02}" for week in range(WEEKS)))
    return header, forecasts(count), slice(2, None)


def sheet(folder, layout, format, count):
    header, rows, _ = table(layout, count)
    if format == "csv":
        return write_sheet("Orders", header, rows, format)
    # With shared strings, as Excel saves it.
    with xlsxwriter.Workbook(folder / "orders.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
        page = book.add_worksheet()
        for number, row in enumerate([header, *rows]):
            page.write_row(number, 0, row)
    return (folder / "orders.xlsx").read_bytes()


def measure(deployment, name, content):
    """The import's reply and seconds, the API's peak MB, and the seconds of each other request."""
    api, importer, other = deployment.start_api(), deployment.client(), deployment.client()
    stored = other.expect(201, "POST", "/v1/instances", DEFAULTS | {"demand": [1] * 52})
    form = {
        "files": {"file": (name, content)},
        "data": {"defaults": json.dumps(DEFAULTS), "sum_sites": "true"},
    }
    waits, started = [], time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        upload = pool.submit(importer.post, "/v1/instances/import", **form)
        while not upload.done():
            asked = time.perf_counter()
            other.read(f"/v1/instances/{stored['id']}")
            waits.append(time.perf_counter() - asked)
            time.sleep(0.02)
    seconds = time.perf_counter() - started
    peak = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{api.popen.pid}/status").read_text())[1]) / 1024
    api.stop()
    return upload.result().raise_for_status().json(), seconds, peak, waits


def run(deployment, layout, format):
    """Prints a row for each size, and yields the targets missed."""
    per_row = []
    for count in SIZES:
        content = sheet(deployment.folder, layout, format, count)
        reply, seconds, peak, waits = measure(deployment, f"orders.{format}", content)
        total = sum(sum(instance["demand"]) for instance in reply["instances"])
        _, rows, demand = table(layout, count)
        assert total == sum(sum(row[demand]) for row in rows)
        print(
            f"| {layout} {format} | {count:,} | {len(content) / 1e6:.1f} MB | {seconds:.1f} s "
            f"| {peak:.0f} MB | {statistics.median(waits) * 1000:.0f} ms | {max(waits) * 1000:.0f} ms |"
        )
        per_row.append(seconds / count)
        if seconds > MOST_SECONDS or peak > MOST_MB or max(waits) > LONGEST_WAIT:
            yield f"{count:,} rows of {layout} {format}"
    if per_row[-1] > MOST_GROWTH * per_row[0]:
        yield f"linear growth for {layout} {format}"


def time_refusal(deployment):
    """A workbook that unpacks to 1 GiB, sent to an API that may allocate only `MOST_MB`."""
    bomb = io.BytesIO()
    with ZipFile(bomb, "w", ZIP_DEFLATED) as package, package.open("xl/worksheets/sheet1.xml", "w") as part:
        for _ in range(1024):
            part.write(bytes(2**20))
    api, client = deployment.start_api(), deployment.client()
    resource.prlimit(api.popen.pid, resource.RLIMIT_DATA, (MOST_MB * 2**20,) * 2)
    started = time.perf_counter()
    problem = client.expect(422, "POST", "/v1/instances/import", files={"file": ("a.xlsx", bomb.getvalue())})
    seconds = time.perf_counter() - started
    print(f"\nRefused in {seconds * 1000:.0f} ms under a cap of {MOST_MB} MB: {problem['detail']}")
    if seconds > 1:
        yield "the refusal"


def main():
    print("| Format | Rows | File | Import | Peak memory | Other requests, median | slowest |")
    print("|---|---|---|---|---|---|---|")
    with (
        tempfile.TemporaryDirectory() as scratch,
        Postgres() as postgres,
        Deployment(postgres, Path(scratch)) as deployment,
    ):
        kinds = product(("long", "wide"), ("csv", "xlsx"))
        missed = [miss for layout, format in kinds for miss in run(deployment, layout, format)]
        missed += time_refusal(deployment)
    return f"Missed the target: {', '.join(missed)}" if missed else None


if __name__ == "__main__":
    sys.exit(main())
