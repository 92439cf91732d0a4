"""/v1/runs"""

import hashlib
from datetime import date
from typing import Annotated, Any

from fastapi import Response, UploadFile
from pydantic import ConfigDict, Field, field_validator
from sqlalchemy import Connection
from starlette.datastructures import UploadFile as Uploaded

from service.api import fingerprints
from service.api.dependencies import Caller, Creating
from service.api.downloads import sheet
from service.api.routes.batches import read_batch
from service.api.routing import api_router
from service.api.submissions import REFUSALS, enqueue, require_room
from service.api.uploads import IN_TURN, MULTIPART, AsJson, leave_blank
from service.api.waiting import POLL_AGAIN
from service.batch_models import Run
from service.broker import Message
from service.store import batches, instances, jobs, runs
from service.store.records import new_id
from solver_core.formats.sheets.output import MEDIA_TYPES
from solver_core.problem.fields import refusal
from solver_core.runs.files import RunFile
from solver_core.runs.notes import TABLES, RunAccount
from solver_core.runs.options import FileOptions, RunOptions
from solver_core.runs.prepare import prepare_run
from solver_core.runs.sample import write_sample

router = api_router("Weekly runs")


class RunForm(RunOptions):
    """The three exports, as `.csv` or workbooks. `defaults`, `request` and `options` are JSON objects."""

    model_config = ConfigDict(json_schema_extra=leave_blank)

    demand: UploadFile = Field(
        description="A forecast or order lines. Or one workbook with all three tables."
    )
    items: UploadFile | None = Field(None, description="A row for each item: stock, price, order rules.")
    purchases: UploadFile | None = Field(None, description="Purchase order lines, received and open.")
    defaults: AsJson[dict[str, Any]] = RunOptions.model_fields["defaults"]  # type: ignore[assignment]
    request: AsJson[dict[str, Any]] = RunOptions.model_fields["request"]  # type: ignore[assignment]
    options: AsJson[FileOptions] = RunOptions.model_fields["options"]  # type: ignore[assignment]

    @field_validator("items", "purchases", mode="before")
    @classmethod
    def _was_chosen(cls, file: object) -> object:
        """A browser sends a file field that was left empty as a file with no name."""
        is_blank = file == "" or (isinstance(file, Uploaded) and not file.filename and not file.size)
        return None if is_blank else file


@router.post("/runs", summary="Plan a catalogue", status_code=202, dependencies=[IN_TURN], responses=REFUSALS)
def create_run(form: Annotated[RunForm, MULTIPART], creation: Creating, response: Response) -> Run:
    """Stores one instance for each item and starts a batch. Then **GET /v1/batches/{id}/actions** or
    **/report** says what to order, expedite, postpone and cancel.

    To try it, upload the workbook from **GET /v1/runs/template** as `demand`.
    """
    caller = creation.caller
    settings = caller.settings
    uploads = {table: getattr(form, table) for table in TABLES if getattr(form, table)}
    files = {table: RunFile(file.filename or table, file.file.read()) for table, file in uploads.items()}
    require_room(creation, 1)
    run = prepare_run(files, form, settings.limits, settings.file_limits)
    if len(run.instances) > settings.max_batch_size:
        size = f"makes {len(run.instances):,} items; the limit is {settings.max_batch_size:,}"
        raise refusal("demand", f"{size}. Split the files")
    require_room(creation, len(run.instances))
    by_id = {new_id(): instance for instance in run.instances}
    solves = [jobs.NewJob(new_id(), instance_id, run.request) for instance_id in by_id]

    def add(connection: Connection, id: str) -> list[Message]:
        instances.add(connection, caller.owner, by_id, import_id=id, inline=True)
        messages = batches.add(connection, caller.owner, id, solves)
        runs.add(connection, id, run.notes)
        return messages

    digests = {table: hashlib.sha256(file.content).hexdigest() for table, file in files.items()}
    settings_sent = RunOptions.model_construct(
        **{name: getattr(form, name) for name in RunOptions.model_fields}
    )
    id = enqueue(creation, f"{fingerprints.of_model(settings_sent)}\n{digests}", [], add)
    response.headers.update({"Location": f"/v1/batches/{id}", **POLL_AGAIN})
    return _read_run(caller, id)


@router.get(
    "/runs/template", response_class=Response, responses={200: {"content": {MEDIA_TYPES["xlsx"]: {}}}}
)
def get_run_template() -> Response:
    """A workbook with the three tables, to fill in. It holds a made-up catalogue, dated from today."""
    workbook = write_sample(date.today())  # noqa: DTZ011 - as a run's `today`
    return sheet(workbook, "lotwise-sample", "xlsx")


def _read_run(caller: Caller, id: str) -> Run:
    """From the store, since a retry on another day must give the first answer."""
    batch = read_batch(caller, id)
    with caller.database.connect() as connection:
        notes = runs.notes(connection, id)
    account = {field: getattr(notes, field) for field in RunAccount.model_fields}
    return Run(**dict(batch), **account, import_id=id)
