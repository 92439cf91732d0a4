"""/v1/instances/import and /v1/instances/template"""

from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import Response
from pydantic import BaseModel, Field
from sqlalchemy import Connection

from service.api import fingerprints
from service.api.dependencies import Creating, Creation
from service.api.downloads import sheet
from service.api.routes.instances import MISSING
from service.api.routing import api_router
from service.api.uploads import IN_TURN, MULTIPART, AsJson, Upload
from service.errors import NotFound
from service.store import instances, records
from service.store.instances import StoredInstance
from solver_core.formats.instances import read_instances
from solver_core.formats.messages import FileWarning
from solver_core.formats.options import ImportOptions
from solver_core.formats.sheets.output import MEDIA_TYPES, SheetFormat
from solver_core.formats.sheets.reading import Reading
from solver_core.formats.template import write_template
from solver_core.problem.actions import LeftOut
from solver_core.problem.instance import Instance

router = api_router("Instances")


class ImportForm(ImportOptions, Upload):
    """A sheet, a `.json` file or a `.dat` file. The other fields are needed only where it leaves a doubt."""

    defaults: AsJson[dict[str, Any]] = Field(
        default_factory=dict,
        description="Instance JSON with whatever the file lacks, such as "
        '`{"holding_cost": 0.4, "backorder_cost": 6, "lead_time": {"nominal": 2, "max_late": 1}}`.',
    )


class Import(BaseModel):
    import_id: str = Field(description="Give it to `POST /v1/batches` to solve all of them.")
    instances: list[StoredInstance] = Field(description="One per item, in the file's order.")
    warnings: list[FileWarning] = Field(description="What was assumed or left out.")
    left_out: list[LeftOut] = Field(description="With `skip_bad_items`, the items that have a fault.")
    reading: Reading | None = Field(description="How a sheet was read; null for other files.")


@router.post("/instances/import", status_code=201, dependencies=[IN_TURN], responses=MISSING)
def import_instances(
    form: Annotated[ImportForm, MULTIPART], creation: Creating, response: Response
) -> Import:
    """Stores one instance for each item in a file. A fault stores nothing, unless `skip_bad_items` is set.

    To try it, upload the file from **GET /v1/instances/template**.
    """
    settings = creation.caller.settings
    content = form.file.file.read()
    imported = read_instances(content, form.file.filename or "", form, settings.limits, settings.file_limits)
    import_id, stored = _store(creation, fingerprints.of_upload(form, content), imported.instances)
    response.headers["Location"] = f"/v1/instances?import_id={import_id}"
    return Import(
        import_id=import_id,
        instances=stored,
        warnings=imported.warnings,
        left_out=imported.left_out,
        reading=imported.reading,
    )


@router.get(
    "/instances/template",
    response_class=Response,
    responses={200: {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}},
)
def get_template(format: SheetFormat = "csv") -> Response:
    """A demand sheet to fill in. It also imports as it is."""
    return sheet(write_template(format), "demand", format)


def _store(creation: Creation, content: bytes, items: Sequence[Instance]) -> tuple[str, list[StoredInstance]]:
    """Stores the checked instances of one file, all or none. Returns the import's id, and them in order."""
    owner = creation.caller.owner

    def create(connection: Connection, id: str) -> None:
        instances.add(connection, owner, {records.new_id(): item for item in items}, import_id=id)

    import_id = creation.once(content, create)
    with creation.caller.database.connect() as connection:
        rows = instances.of_import(connection, owner, import_id)
    if not rows:
        raise NotFound("import")
    return import_id, [instances.describe(row) for row in rows]
