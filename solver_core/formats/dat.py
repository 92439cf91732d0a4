"""The `.dat` format of the paper's authors."""

import re
from collections.abc import Iterator
from typing import Any

from solver_core.formats.draft import Draft
from solver_core.formats.messages import FieldPath, bad_file, quoted

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_BUDGETED = {"GAMMAD": "count", "GAMMA1": "count", "GAMMAC": "total", "GAMMA2": "total"}


class _Lines:
    """Hands out the lines that are not comments, and remembers which field each one gave."""

    def __init__(self, text: str) -> None:
        lines = enumerate((line.partition("#")[0].split() for line in text.split("\n")), 1)
        self.rest: Iterator[tuple[int, list[str]]] = ((number, words) for number, words in lines if words)
        self.number = 0
        self.places: dict[str, str] = {}

    def words(self, field: str, what: str) -> list[str]:
        self.number, words = next(self.rest, (self.number, []))
        if not words:
            raise bad_file(f"the file ends after line {self.number}; expected a line with the {what}")
        self.places[field] = f"line {self.number} ({what})"
        return words

    def numbers(self, field: str, what: str, count: int) -> list[float]:
        words = self.words(field, what)
        if len(words) != count:
            raise bad_file(f"{self.places[field]} has {len(words)} values; expected {count}")
        return [self.number_of(field, word) for word in words]

    def number_of(self, field: str, word: str) -> float:
        if len(word) > 100 or not _NUMBER.fullmatch(word):
            raise bad_file(f"{self.places[field]}: expected a number such as 1250.5, not {quoted(word)}")
        return float(word)

    def place_of(self, path: FieldPath) -> str:
        place = next((self.places[part] for part in reversed(path) if part in self.places), "")
        return f"{place}, value {path[-1] + 1}" if place and isinstance(path[-1], int) else place


def read_dat(text: str) -> Draft:
    lines = _Lines(text)
    orders, demands = _sizes(lines)
    fields = {
        "first_demand_period": orders + 1,
        "setup_cost": lines.numbers("setup_cost", "setup costs", orders),
        "unit_cost": lines.numbers("unit_cost", "unit costs", orders),
        "capacity": lines.numbers("capacity", "capacities", orders),
        "lead_time": {
            "nominal": lines.numbers("nominal", "nominal lead time", 1)[0],
            "max_late": lines.numbers("max_late", "late deviations", orders),
            "max_early": lines.numbers("max_early", "early deviations", orders),
        },
        "demand": lines.numbers("demand", "demands", demands),
        "holding_cost": lines.numbers("holding_cost", "holding costs", demands),
        "backorder_cost": lines.numbers("backorder_cost", "backorder costs", demands),
        "defaults": {"uncertainty": _uncertainty(lines), "cost_budget": _cost_budget(lines)},
    }
    if extra := next(lines.rest, None):
        raise bad_file(f"line {extra[0]}: expected nothing after the cost budget, not {quoted(extra[1][0])}")
    return Draft(fields, lines.place_of)


def _sizes(lines: _Lines) -> tuple[int, int]:
    orders, last = lines.numbers("first_demand_period", "period counts T and T+", 2)
    if not (orders.is_integer() and last.is_integer() and 1 <= orders < last):
        raise bad_file(f"line {lines.number}: expected the whole numbers T and T+, with 1 <= T < T+")
    return int(orders), int(last - orders)


def _uncertainty(lines: _Lines) -> dict[str, Any]:
    words = lines.words("uncertainty", "uncertainty")
    kind = words[0].upper()
    if kind in ("NONE", "INTERVAL") and len(words) == 1:
        return {"type": "count", "budget": 0} if kind == "NONE" else {"type": "all"}
    if kind in _BUDGETED and len(words) == 2:
        return {"type": _BUDGETED[kind], "budget": lines.number_of("uncertainty", words[1])}
    expected = "NONE, INTERVAL, GAMMAD n or GAMMAC n"
    raise bad_file(f"line {lines.number}: expected {expected}, not {quoted(' '.join(words))}")


def _cost_budget(lines: _Lines) -> float | None:
    words = lines.words("cost_budget", "cost budget")
    kind = words[0].upper()
    if kind == "NONE" and len(words) == 1:
        return None
    if kind == "R*" and len(words) == 2:
        return lines.number_of("cost_budget", words[1])
    raise bad_file(
        f"line {lines.number}: expected NONE or R* and a cost budget, not {quoted(' '.join(words))}"
    )
