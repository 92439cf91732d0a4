"""JSON, read so that nothing in it is lost unseen."""

import json
from collections import Counter

from solver_core.formats.messages import quoted
from solver_core.formats.text import decode
from solver_core.problem.fields import LAST_PERIOD, refusal

# Longer whole numbers are read as floats, so that the field's own range check refuses them.
_MOST_DIGITS = 30
# Past these, parsing and listing the faults hold up every other thread for seconds. The largest object that
# means anything has one key per lead time.
_MOST_BRACKETS = 500_000
_MOST_KEYS = LAST_PERIOD + 1


def read_json(content: bytes) -> object:
    """Raises `ValidationError` for broken JSON or a repeated key. NaN and Infinity are left to the models,
    which refuse them by the field's name."""
    return parse_json(decode(content))


def parse_json(text: str) -> object:
    if not text.strip():
        raise refusal("", "is empty; expected JSON")
    if text.count("[") + text.count("{") > _MOST_BRACKETS:
        raise refusal("", f"holds more than {_MOST_BRACKETS:,} lists and objects; split it")
    try:
        return json.loads(text, object_pairs_hook=_unique_keys, parse_int=_whole_number)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise refusal("", f"is not valid JSON at {place}: {error.msg.removesuffix(' at')}") from None
    except RecursionError:
        raise refusal("", "is nested too deeply") from None


def _whole_number(digits: str) -> float:
    return int(digits) if len(digits) <= _MOST_DIGITS else float(digits)


def _unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(pairs) > _MOST_KEYS:
        raise refusal("", f"has an object with {len(pairs):,} keys; the limit is {_MOST_KEYS:,}")
    fields = dict(pairs)
    for key in fields:
        if not key.isprintable():
            raise refusal("", f"the key {quoted(key)} holds characters that no field name has")
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise refusal(key[:60], f"the key {quoted(key)} is given twice; keep one")
    return fields
