"""What a buyer should do today: the answer of a weekly run."""

from datetime import date
from typing import Literal

from pydantic import Field

from solver_core.problem.fields import Model

Action = Literal["expedite", "postpone", "cancel", "keep"]


class OpenOrderAction(Model):
    """What to do about an order that is on its way. The dates are null for an instance with no calendar."""

    reference: str | None
    quantity: float = Field(description="What is still owed.")
    due: date | None
    needed_by: date | None = Field(
        description="When forecast stock falls below the safety stock without it. Null if it never does."
    )
    action: Action
    move_to: date | None = Field(description="For `expedite` and `postpone`: the date to ask for.")
    value: float = Field(description="`quantity` at the item's price.")
    reason: str


class ItemActions(Model):
    """What to do today about one item."""

    name: str
    supplier: str | None
    job_id: str | None = Field(description="The solve that holds its whole plan. Null without a service.")
    order_now: float = Field(description="The quantity to order today.")
    unit_price: float | None = Field(description="What that order pays. Null with no order.")
    value: float = Field(description="Of today's order.")
    arrives: date | None = Field(description="When today's order is due.")
    next_order: date | None = Field(description="When the plan next orders after today.")
    shortage_probability: float = Field(
        description="The highest chance of being short in any period until an order placed today is due."
    )
    risk: str | None = Field(description="For an item at risk: when it is short, and why.")
    open_orders: list[OpenOrderAction]


class LeftOut(Model):
    """An item that has no plan."""

    name: str
    reason: str


class Assumption(Model):
    """A value that neither the files nor `defaults` gave."""

    field: str
    message: str
    items: list[str] = Field(description="The items that it was used for.")


class Actions(Model):
    """What to do today about every item of a batch."""

    items: list[ItemActions] = Field(description="The most urgent first.")
    left_out: list[LeftOut] = Field(description="Left out of the run, or its solve gave no plan.")
    assumptions: list[Assumption]
