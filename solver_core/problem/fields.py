"""The field types that all models share, and the one way to refuse a value."""

import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    WrapValidator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError

# Beyond this a float no longer holds a quantity or a price to the thousandth.
LARGEST_NUMBER = 1e12
# Costs are sums of products of two such numbers.
LARGEST_COST = 1e36
# Keeps validation itself small. `Limits.max_periods` is the limit that users meet.
LAST_PERIOD = 20_000

Value = TypeVar("Value")


class Model(BaseModel):
    """Immutable, and an unknown field is refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def refusal(field: str, message: str) -> ValidationError:
    """The error to raise for a bad value. Raised in a validator, it gains the model's own path."""
    error = PydanticCustomError("refused", "{message}", {"message": message})
    details = InitErrorDetails(type=error, loc=tuple(field.split(".")) if field else (), input=None)
    return ValidationError.from_exception_data("input", [details])


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _plain_text(text: str) -> str:
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise refusal("", "must not hold control characters or broken Unicode")
    return text


def whole(least: int, most: int) -> Any:
    """Annotation for an integer in a range. It takes 2.0, as JSON Schema does, but not true or "2"."""
    return Field(strict=True, ge=least, le=most)


WholeFloats = BeforeValidator(_whole)
Amount = Annotated[float, Field(strict=True, ge=0, le=LARGEST_NUMBER)]
Cost = Annotated[float, Field(strict=True, ge=0, le=LARGEST_COST)]
Periods = Annotated[int, whole(0, LAST_PERIOD), WholeFloats]
Period = Annotated[int, whole(1, LAST_PERIOD), WholeFloats]
Name = Annotated[str, Field(strict=True, max_length=200), AfterValidator(_plain_text)]


def _one_or_many(item: Any, optional: bool = False) -> WrapValidator:
    """Picks the branch by the input's shape, so that an error names the field and not a union member."""
    one: TypeAdapter[Any] = TypeAdapter(item | None if optional else item)
    many: TypeAdapter[Any] = TypeAdapter(
        Annotated[tuple[item, ...], Field(max_length=LAST_PERIOD, fail_fast=True)]
    )
    return WrapValidator(
        lambda value, _: (many if isinstance(value, list | tuple) else one).validate_python(value)
    )


AmountList = Annotated[tuple[Amount, ...], Field(max_length=LAST_PERIOD, fail_fast=True)]
Amounts = Annotated[Amount | tuple[Amount, ...], _one_or_many(Amount)]
Capacities = Annotated[Amount | tuple[Amount | None, ...] | None, _one_or_many(Amount | None)]
OptionalAmounts = Annotated[Amount | tuple[Amount, ...] | None, _one_or_many(Amount, optional=True)]
PeriodCounts = Annotated[Periods | tuple[Periods, ...], _one_or_many(Periods)]
# A law over a number of periods. JSON's keys are text.
PeriodWeights = dict[Annotated[str, Field(pattern=r"^(0|[1-9][0-9]{0,4})$")], Amount]


def check_weights(field: str, weights: Mapping[str, float]) -> None:
    """Refuses `PeriodWeights` that are no law, or that reach too far."""
    if not any(weights.values()):
        raise refusal(field, "needs at least one weight above 0")
    if max(map(int, weights)) > LAST_PERIOD:
        raise refusal(field, f"can reach at most {LAST_PERIOD} periods")


def spread(value: Value | tuple[Value, ...], count: int) -> Sequence[Value]:
    """One value per period, from a field that takes one number or a list."""
    return value if isinstance(value, tuple) else (value,) * count


def as_written(number: float) -> Decimal:
    """The decimal that a user typed, so that 0.1 + 0.2 covers a demand of 0.3."""
    return Decimal(repr(float(number)))
