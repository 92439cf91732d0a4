"""Labels that read as weeks and may be longer: the quarter T1, the half-year S1 2027, the weeks KW 25/26."""

import re
from collections.abc import Mapping

from solver_core.formats.demand.period_labels import MOST_IN_A_YEAR, Label
from solver_core.formats.demand.time_cells import TimeCells, asking
from solver_core.formats.sheets.rows import cell_text

_LETTERS = re.compile(r"[^\W\d]+")
_TWO_NUMBERS = re.compile(r"\D*(\d\d) ?([/\u2013-]) ?(\d\d)\D*")
_HALVES = 2
_LONGEST_RANGE = 4


def refuse_false_weeks(cells: TimeCells, labels: Mapping[int, Label]) -> None:
    """Asks only if all the labels of one spelling fit the other reading."""
    if cells.options.periods:
        return
    texts = {index: cell_text(cells.stamps[index].cell) for index in labels}
    unsaid = {
        index: text for index, text in texts.items() if cells.stamps[index].hint.unit in (None, "period")
    }
    quarters = _lettered(unsaid, labels, "T", MOST_IN_A_YEAR["quarter"])
    quarters = [index for index in quarters if labels[index].unit != "quarter"]
    if quarters and labels[quarters[0]].year:
        raise asking(cells, quarters[0], "may be a quarter or a week", ("quarters", "weeks"))
    if cells.start and any(labels[index].number == MOST_IN_A_YEAR["quarter"] for index in quarters):
        raise asking(cells, quarters[0], "may be a quarter", ("quarters", "counted", "weeks"))
    halves = _lettered(unsaid, labels, "S", _HALVES)
    if halves and labels[halves[0]].year:
        raise asking(cells, halves[0], "may be half a year, which needs a range of dates", ("weeks",))
    pairs = {
        i: pair
        for i, text in texts.items()
        if labels[i].unit == "week" and (pair := _TWO_NUMBERS.fullmatch(text))
    }
    years = {pair[3] for pair in pairs.values()}
    if pairs and len(years) == len(pairs) and all(map(_may_be_a_range, pairs.values())):
        question = "may be a week and its year, or several weeks, which need a range of dates"
        raise asking(cells, next(iter(pairs)), question, ("weeks",))


def _lettered(texts: Mapping[int, str], labels: Mapping[int, Label], letter: str, most: int) -> list[int]:
    """The labels with just this letter, if none of them counts past `most`."""
    indices = [index for index, text in texts.items() if _LETTERS.findall(text.upper()) == [letter]]
    return indices if all(1 <= labels[index].number <= most for index in indices) else []


def _may_be_a_range(pair: re.Match[str]) -> bool:
    return 0 < int(pair[3]) - int(pair[1]) <= (1 if pair[2] == "/" else _LONGEST_RANGE)
