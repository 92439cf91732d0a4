"""/v1/lead-times"""

from typing import Annotated

from service.api.dependencies import CurrentCaller
from service.api.routing import api_router
from service.api.uploads import IN_TURN, MULTIPART, Upload
from solver_core import lead_times
from solver_core.formats.history.options import HistoryOptions
from solver_core.formats.history.reply import LeadTimeEstimates

router = api_router("Lead times")


class HistoryForm(HistoryOptions, Upload):
    """A spreadsheet of purchase orders and their receipts. Columns that are not named are recognised."""


@router.post("/lead-times/estimate", dependencies=[IN_TURN])
def estimate_lead_times(form: Annotated[HistoryForm, MULTIPART], caller: CurrentCaller) -> LeadTimeEstimates:
    """Turns order and receipt dates into a `lead_time` for each supplier or item. Nothing is stored."""
    return lead_times.estimate_lead_times(form.file.file.read(), form, caller.settings.file_limits)
