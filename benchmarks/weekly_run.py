"""Times a weekly run from upload to actions, on `lotwise serve`: python -m benchmarks.weekly_run SALES.csv

SALES.csv is the UCI Machine Learning Repository's Sales Transactions Dataset Weekly: 811 products over 52
weeks. It is sent as published. For more items its products are repeated, scaled. The item table, the forecast
errors and the purchase history are made up.
"""

import argparse
import csv
import io
import random
import statistics
import threading
import time
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from tests.support.service import Client, Embedded

TODAY = date(2027, 1, 4)
WEEKS = 52
ITEMS_A_SUPPLIER = 25
PAST_ORDERS = 10
PROBE_SECONDS = 0.1
ITEM_HEADER = (
    "Item,Supplier,On hand,Price,Order cost,Order multiple,Forecast error (%),Break quantity,Break price"
)
PURCHASE_HEADER = "PO,Item,Supplier,Order date,Due date,Received date,Qty ordered,Qty received,Status"


def text_of(header, rows):
    output = io.StringIO()
    csv.writer(output).writerows([header.split(","), *rows])
    return output.getvalue().encode()


def exports(sales, count):
    """The three files for `count` items."""
    with sales.open(newline="") as file:
        products = [
            (row[0], [int(cell) for cell in row[1 : WEEKS + 1]]) for row in list(csv.reader(file))[1:]
        ]
    draws = random.Random(0)
    demand, items, purchases = [], [], []
    for number in range(count):
        copy, index = divmod(number, len(products))
        name, weeks = products[index]
        name = f"{name}-{copy}" if copy else name
        weeks = [quantity * (copy + 1) for quantity in weeks]
        supplier = draws.randrange(count // ITEMS_A_SUPPLIER + 1)
        weekly = statistics.fmean(weeks)
        price = round(draws.lognormvariate(3, 1), 2) + 1
        tier = (round(12 * weekly) + 10, round(0.96 * price, 2)) if draws.random() < 0.3 else ("", "")
        rules = (draws.choice([10, 25, 50]), draws.choice([1, 1, 5, 10]), draws.choice([15, 25, 40]))
        demand.append([name, *weeks])
        items.append(
            [name, f"Supplier {supplier}", round(weekly * draws.uniform(1, 12)), price, *rules, *tier]
        )
        purchases += order_lines(name, supplier, round(5 * weekly) + 1, draws)
    repeated = text_of(",".join(["Item", *(f"W{week}" for week in range(WEEKS))]), demand)
    return {
        "demand": ("sales.csv", sales.read_bytes() if count == len(products) else repeated),
        "items": ("items.csv", text_of(ITEM_HEADER, items)),
        "purchases": ("purchases.csv", text_of(PURCHASE_HEADER, purchases)),
    }


def order_lines(name, supplier, quantity, draws):
    """An order about every five weeks. A third come late, by ten days on average."""
    lead = timedelta(days=7 + 5 * (supplier % 8))
    last = TODAY - timedelta(days=draws.randint(1, 35))
    for number in range(PAST_ORDERS):
        ordered = last - timedelta(weeks=5 * number)
        came = ordered + lead + timedelta(days=round(draws.expovariate(0.1)) if draws.random() < 1 / 3 else 0)
        receipt = (came, quantity, quantity, "Received") if came < TODAY else ("", quantity, 0, "Open")
        yield [f"{name}/{number}", name, f"Supplier {supplier}", ordered, ordered + lead, *receipt]


class Watch(threading.Thread):
    """Meanwhile asks for a list of jobs, as another user would, and samples the service's memory."""

    def __init__(self, url, pid):
        super().__init__()
        self.url = url
        self.service = psutil.Process(pid)
        self.done = threading.Event()
        self.waits = []
        self.peak_mb = self.idle_mb = self.memory_mb()

    def processes(self):
        return [self.service, *self.service.children(recursive=True)]

    def memory_mb(self):
        return sum(process.memory_info().rss for process in self.processes()) / 2**20

    def cpu_seconds(self):
        return sum(sum(process.cpu_times()[:2]) for process in self.processes())

    def run(self):
        with Client(self.url) as other:
            while not self.done.wait(PROBE_SECONDS):
                started = time.perf_counter()
                other.read("/v1/jobs", limit=1)
                self.waits.append(time.perf_counter() - started)
                if len(self.waits) % 5 == 0:
                    self.peak_mb = max(self.peak_mb, self.memory_mb())


def measure(files):
    """One row of the table, from a service of its own whose workers have loaded the solver."""
    with (
        TemporaryDirectory() as folder,
        Embedded(Path(folder, "data"), Path(folder, "log"), log_level="warning") as service,
        Client(service.url) as client,
    ):
        client.timeout = 600
        sample = {"demand": ("sample.xlsx", client.get("/v1/runs/template").content)}
        client.finish(client.post("/v1/runs", files=sample).headers["Location"])
        watch = Watch(service.url, service.popen.pid)
        cpu = watch.cpu_seconds()
        watch.start()
        try:
            marks = [time.perf_counter()]
            run = client.expect(202, "POST", "/v1/runs", data={"today": str(TODAY)}, files=files)
            marks.append(time.perf_counter())
            client.finish(f"/v1/batches/{run['id']}", seconds=900)
            marks.append(time.perf_counter())
            actions = client.read(f"/v1/batches/{run['id']}/actions")
            marks.append(time.perf_counter())
            cpu = watch.cpu_seconds() - cpu
            report = client.get(f"/v1/batches/{run['id']}/report").raise_for_status()
        finally:
            watch.done.set()
            watch.join()
    assert not actions["left_out"], actions["left_out"][:3]
    steps = " | ".join(f"{end - start:.1f} s" for start, end in pairwise(marks))
    return (
        f"| {len(actions['items']):,} | {steps} | {marks[-1] - marks[0]:.1f} s | {cpu:.0f} s "
        f"| {watch.peak_mb - watch.idle_mb:.0f} MB | {statistics.median(watch.waits) * 1000:.0f} ms, "
        f"{max(watch.waits):.1f} s "
        f"| {report.elapsed.total_seconds():.1f} s, {len(report.content) / 1e6:.1f} MB |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", type=Path)
    parser.add_argument("--items", type=int, nargs="+", default=[811, 5000])
    arguments = parser.parse_args()
    titles = ["Items", "Upload", "Solves", "Actions", "In all", "CPU", "More memory"]
    titles += ["Other requests: median, slowest", "Report"]
    print(f"| {' | '.join(titles)} |\n{'|---' * len(titles)}|")
    for count in arguments.items:
        print(measure(exports(arguments.sales, count)), flush=True)


if __name__ == "__main__":
    main()
