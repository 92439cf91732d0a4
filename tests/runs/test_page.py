"""The page in Chromium, from the files to the download."""

import csv

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.report.page import HOSTILE_NAME
from tests.runs.exports import TODAY, forecast, text_of
from tests.support.proxies import nginx

KEY = "ann-0123456789abcdef"
SOLVING_MS = 120_000


def choose(page, **tables):
    for table, text in tables.items():
        file = {"name": f"<b>{table}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.locator(f"input[name={table}]").set_input_files(file)


def press(page, name):
    page.get_by_role("button", name=name).press("Enter")


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value


def await_report(page):
    expect(page.get_by_role("heading", name="What to do on")).to_be_focused(timeout=SOLVING_MS)


def test_from_files_through_a_doubt_and_a_column_to_the_orders(visit, service):
    page = visit(service.url, allowed=f"{service.url}/", refusals=[422])
    items = [
        [
            "Item",
            "Supplier",
            "<i>Shelf",
            "Price",
            "Lead time (days)",
            *(f"Remark {letter}" for letter in "ABCDEFG"),
        ],
        [HOSTILE_NAME, "<img src=x>", 5000, 9, 14, *"abcdefg"],
    ]
    purchases = [
        ["PO", "Item", "Due date", "Qty ordered", "Status"],
        ["<u>7", HOSTILE_NAME, "03/04/2027", 80, "Open"],
    ]
    choose(page, demand=forecast(HOSTILE_NAME), items=text_of(items), purchases=text_of(purchases))
    page.get_by_label("Today").fill(str(TODAY))
    press(page, "Plan my orders")

    expect(page.get_by_role("alert")).to_contain_text("<b>purchases.csv")
    page.get_by_role("alert").get_by_role("button", name="3 April").press("Enter")
    await_report(page)
    expect(page.locator("#order tbody th button")).to_have_text(HOSTILE_NAME)
    expect(page.locator("#assumed")).to_contain_text("Nothing is on hand")

    page.get_by_text("Check how the columns were read").press("Enter")
    page.get_by_text("8 columns not read").press("Enter")
    page.get_by_label("<i>Shelf").select_option("initial_stock")
    press(page, "Plan again")
    expect(page.locator("#cancel tbody tr")).to_contain_text("3 Apr 2027", timeout=SOLVING_MS)
    assert page.locator("main :is(script, img, i, u)").count() == 0

    page.reload()
    await_report(page)
    orders = downloaded(page, "As CSV")
    [row] = csv.DictReader(orders.path().read_text(encoding="utf-8-sig").splitlines())
    assert (orders.suggested_filename, row["reference"], row["action"]) == (
        "orders-2027-03-01.csv",
        "<u>7",
        "cancel",
    )


def test_a_refusal_opens_the_fields_that_mend_it_and_an_old_tab_plans_from_today(visit, service):
    page = visit(f"{service.url}/?run={'0' * 32}", allowed=f"{service.url}/", refusals=[404, 422])
    expect(page.get_by_role("alert")).to_contain_text("no longer stored")
    # Playwright's own clock would run a script in the sandboxed frame.
    page.evaluate("noon => { Date.now = () => Date.parse(noon) }", f"{TODAY}T12:00")
    choose(page, demand=forecast("A", "B"))
    press(page, "Plan my orders")
    page.get_by_label("Price", exact=True).fill("4")
    page.get_by_label("Lead time, days").fill("7")

    page.get_by_text("Options for reading the files").first.press("Enter")
    page.get_by_label("For the demand").fill("keep=Item=B")
    press(page, "Plan my orders")
    expect(page.get_by_role("alert")).to_contain_text("The option keep of the demand")
    page.get_by_label("For the demand").fill("keep_rows = Item=B\n")
    press(page, "Plan my orders")
    await_report(page)
    expect(page.locator(".run h1")).to_contain_text("1 Mar 2027")
    expect(page.locator("#all tbody th button")).to_have_text(["B"])

    page.go_back()
    expect(page.get_by_label("Price", exact=True)).to_be_visible()
    page.go_forward()
    await_report(page)


@pytest.fixture
def proxied(service, tmp_path):
    """The address of an API with keys, under a path prefix."""
    with (
        service.api_here(api_keys=f"ann:{KEY}", root_path="/buying") as direct,
        nginx(tmp_path, f"location /buying {{ proxy_pass {direct}; }}") as url,
    ):
        yield f"{url}/buying"


def test_the_sample_on_a_phone_with_a_key_and_behind_a_proxy(visit, proxied):
    page = visit(proxied, allowed=proxied, refusals=[401])
    page.set_viewport_size({"width": 375, "height": 700})
    press(page, "Try the sample")
    for key, hint in (("wrong", "Whoever runs"), (KEY, "not accepted")):
        expect(page.get_by_role("dialog")).to_contain_text(hint)
        page.keyboard.type(f"{key}\n")
    await_report(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    for section in ("order", "expedite", "postpone", "cancel", "risk", "left-out"):
        assert page.locator(f"#{section} tbody tr").count() > 0

    item = page.locator("#order").get_by_role("button").first
    report = page.frame_locator("iframe").locator("h1")
    item.press("Enter")
    expect(report).to_contain_text(item.text_content(), timeout=SOLVING_MS)
    page.keyboard.press("Escape")
    expect(item).to_be_focused()

    page.locator("#cancel").get_by_role("button", name="Gland packing").press("Enter")
    press(page, "Compare other plans")
    expect(report).to_contain_text("Plans to choose from", timeout=SOLVING_MS)
    press(page, "Close")

    with downloaded(page, "Download the orders").path().open("rb") as file:
        actions = {row[2] for row in openpyxl.load_workbook(file).active.values}
    assert actions >= {"order", "expedite", "postpone", "cancel"}
    assert KEY not in page.url
