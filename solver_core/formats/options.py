"""What a caller can say about a file."""

from typing import Any

from pydantic import Field

from solver_core.problem.fields import Model


class ImportOptions(Model):
    """How to read a file of instances."""

    defaults: dict[str, Any] = Field(default_factory=dict)
