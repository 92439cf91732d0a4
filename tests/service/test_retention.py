"""Retention through the API. Its rules are tested with the store."""

from service.settings import Settings
from service.store import retention
from service.store.database import opened


def test_an_old_run_goes_with_its_instances(service, client):
    workbook = {"demand": ("sample.xlsx", client.get("/v1/runs/template").content)}
    run = client.expect(202, "POST", "/v1/runs", files=workbook)
    client.expect(200, "POST", f"/v1/batches/{run['id']}/cancel")
    client.finish(f"/v1/batches/{run['id']}")
    service.sql("UPDATE batches SET created_at = '2000-01-01' WHERE id = %s", run["id"])
    service.sql("UPDATE jobs SET finished_at = '2000-01-01' WHERE batch_id = %s", run["id"])
    service.sql("UPDATE instances SET created_at = '2000-01-01' WHERE import_id = %s", run["import_id"])

    with opened(Settings(**service.settings)) as database, database.connect() as connection:
        retention.remove_some(connection, days=7)
    client.expect(404, "GET", f"/v1/batches/{run['id']}")
    assert client.read("/v1/instances", import_id=run["import_id"])["items"] == []
    assert service.sql("SELECT 1 FROM runs WHERE batch_id = %s", run["id"]) == []
