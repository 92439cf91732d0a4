"""With no keys, a page of another site can neither read nor change anything."""

import json

import pytest

from tests.support.items import ITEM
from tests.support.service import Client

KEY = "ann-0123456789abcdef"
UPLOAD = {"files": {"file": ("item.json", json.dumps(ITEM))}}


def status_of(url, path, host="localhost", key=KEY):
    with Client(url, key) as client:
        return client.get(path, headers={"Host": host}).status_code


def test_every_route_with_data_refuses_a_foreign_host(api_client):
    paths = api_client.read("/openapi.json")["paths"]
    for path in paths.keys() - {"/health", "/ready"}:
        for method in paths[path]:
            reply = api_client.request(method, path.replace("{id}", "x"), headers={"Host": "other.example"})
            assert (reply.status_code, "LOTWISE_ALLOWED_HOSTS" in reply.text) == (403, True), path
    # A load balancer's probe may name any host.
    assert api_client.get("/health", headers={"Host": "other.example"}).status_code == 200


def test_only_addresses_localhost_and_listed_names_are_answered(api):
    answered = ["localhost:8000", "127.0.0.1", "[::1]:8000", "PLAN.example.:443", "a.erp.example"]
    refused = [
        "localhost.other.example",
        "127.0.0.1.other.example",
        "a@localhost",
        "notplan.example",
        "[",
        "",
    ]
    with api.api_here(allowed_hosts="Plan.example, *.erp.example") as url:
        statuses = {host: status_of(url, "/v1/jobs", host) for host in answered + refused}
    assert statuses == dict.fromkeys(answered, 200) | dict.fromkeys(refused, 403)


@pytest.mark.parametrize(("listed", "expected"), [({}, 200), ({"allowed_hosts": "plan.example"}, 403)])
def test_with_keys_hosts_are_checked_only_if_they_are_listed(api, listed, expected):
    with api.api_here(api_keys=f"ann:{KEY}", **listed) as url:
        assert status_of(url, "/v1/jobs", "other.example") == expected


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:3000", "Host": "localhost:8000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://localhost:8000", "Host": "localhost:8000"}, 201),
        ({"Sec-Fetch-Site": "same-origin", "Origin": "https://behind-a-proxy.example"}, 201),
    ],
)
def test_only_the_services_own_pages_may_store(api_client, headers, status):
    api_client.expect(status, "POST", "/v1/instances/import", headers=headers, **UPLOAD)


def test_a_form_on_another_page_stores_nothing(api, api_client, visit, tmp_path):
    target = f"{api.url}/v1/instances/import"
    form = f'<form method="post" enctype="multipart/form-data" action="{target}">'
    (tmp_path / "form.html").write_text(f'{form}<input type="file" name="file"><button>Send</button></form>')
    (tmp_path / "item.json").write_text(json.dumps(ITEM))
    before = api_client.read("/v1/instances", limit=1)

    page = visit((tmp_path / "form.html").as_uri(), allowed=(tmp_path.as_uri(), api.url), refusals=[403, 404])
    page.set_input_files("input", tmp_path / "item.json")
    with page.expect_response(target) as reply:
        page.click("button")
    assert reply.value.status == 403
    assert api_client.read("/v1/instances", limit=1) == before


def test_metrics_can_take_a_key_of_their_own(api):
    metrics_key = "metrics-0123456789abcdef"
    with api.api_here(api_keys=f"ann:{KEY}", metrics_key=metrics_key) as url:
        assert [status_of(url, "/metrics", key=key) for key in ("", KEY, metrics_key)] == [401, 401, 200]
        assert status_of(url, "/v1/jobs", key=metrics_key) == 401
