"""Lists, a page at a time."""

from typing import Annotated, Generic, TypeVar

from pydantic import BaseModel, Field

from service.store.records import ID_PATTERN
from solver_core.problem.fields import Model

Item = TypeVar("Item")
GivenId = Annotated[str | None, Field(max_length=64, pattern="^[!-~]+$")]


class PageQuery(Model):
    limit: int = Field(50, ge=1, le=500)
    cursor: str | None = Field(None, pattern=ID_PATTERN, description="`next_cursor` of the page before.")


class Page(BaseModel, Generic[Item]):
    """Newest first."""

    items: list[Item]
    next_cursor: str | None = Field(description="Null on the last page.")
