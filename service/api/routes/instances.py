"""/v1/instances"""

from typing import Annotated

from fastapi import Body, Query, Response

from service.api import fingerprints
from service.api.dependencies import Creating, CurrentCaller
from service.api.pages import GivenId, Page, PageQuery
from service.api.problems import documented
from service.api.routes import examples
from service.api.routing import api_router
from service.store import instances, records, tables
from service.store.instances import StoredInstance
from solver_core.problem.instance import Instance
from solver_core.problem.limits import check_instance

router = api_router("Instances")
MISSING = documented({404: "There is no such instance."})


class InstanceQuery(PageQuery):
    import_id: GivenId = None


@router.post("/instances", status_code=201, responses=MISSING)
def create_instance(
    instance: Annotated[Instance, Body(openapi_examples=examples.INSTANCES)],
    creation: Creating,
    response: Response,
) -> StoredInstance:
    """Stores one item's demand, costs and lead times. Instances never change."""
    caller = creation.caller
    check_instance(instance, caller.settings.limits)
    instance_id = creation.once(
        fingerprints.of_model(instance).encode(),
        lambda connection, id: instances.add(connection, caller.owner, {id: instance}),
    )
    response.headers["Location"] = f"/v1/instances/{instance_id}"
    return get_instance(instance_id, caller)


@router.get("/instances")
def list_instances(query: Annotated[InstanceQuery, Query()], caller: CurrentCaller) -> Page[StoredInstance]:
    with caller.database.connect() as connection:
        rows, cursor = records.page(connection, tables.instances, caller.owner, **dict(query))
    return Page[StoredInstance](items=[instances.describe(row) for row in rows], next_cursor=cursor)


@router.get("/instances/{id}", responses=MISSING)
def get_instance(id: str, caller: CurrentCaller) -> StoredInstance:
    with caller.database.connect() as connection:
        return instances.describe(instances.get(connection, caller.owner, id))


@router.delete("/instances/{id}", status_code=204, responses=MISSING | documented({409: "Jobs use it."}))
def delete_instance(id: str, caller: CurrentCaller) -> None:
    with caller.database.connect() as connection:
        instances.remove(connection, caller.owner, id)
