"""Behind nginx, with TLS and a path prefix."""

import re
from pathlib import Path
from urllib.parse import urljoin

import pytest

import lotwise
from tests.support.items import BATCH, ITEM, SOLVE
from tests.support.proxies import nginx
from tests.support.service import Client

MANUAL = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()
AS_IN_THE_MANUAL = re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1]
LOCATIONS = {
    "as in the manual": AS_IN_THE_MANUAL,
    "stripping the prefix": "location /lotwise/ { proxy_pass http://127.0.0.1:8000/; }",
    "with no port": "location /lotwise { proxy_pass http://127.0.0.1:8000; proxy_set_header Host $host; }",
}


@pytest.fixture(scope="module")
def prefixed(service):
    with service.api_here(root_path="/lotwise/") as url:
        yield url


@pytest.fixture(params=LOCATIONS)
def public(request, prefixed, tmp_path):
    """The service's address as its users know it."""
    with nginx(tmp_path, LOCATIONS[request.param].replace("http://127.0.0.1:8000", prefixed)) as url:
        yield f"{url}/lotwise"


def test_every_link_and_redirect_keeps_the_scheme_and_the_prefix(public):
    with Client(public) as client:
        created = [
            client.post("/v1/jobs/solve", json=SOLVE),
            client.post("/v1/batches", json=BATCH),
            client.post("/v1/instances", json=ITEM),
            client.get("/v1/jobs/"),
            client.get("/docs/"),
        ]
        links = [urljoin(str(reply.url), reply.headers["Location"]) for reply in created]
        for path in ("/", "/docs"):
            page = client.get(path, follow_redirects=True)
            found = re.findall(r"""(?:src=|href=|url: )["']((?!data:)[^"'#]+)""", page.text)
            assert found, path
            links += [urljoin(str(page.url), link) for link in found]
        for link in links:
            assert link.startswith(f"{public}/"), link
            assert client.get(link).status_code == 200, link
        assert client.read("/openapi.json")["servers"] == [{"url": "/lotwise"}]


@pytest.mark.parametrize("public", ["as in the manual"], indirect=True)
def test_the_client_works_through_a_proxy(public, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "certificate.pem"))
    with lotwise.Client(public) as remote:
        assert (
            remote.solve(lotwise.Instance(**ITEM), lotwise.SolveRequest(criterion="nominal")).objective == 50
        )
