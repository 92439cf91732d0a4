"""Column generation, compiled: the master chooses duals, and the plan DP prices them to give a new column.

The master's own duals swing from round to round. So they are smoothed towards a stability centre, which is
the duals with the best Lagrangian value so far.
"""

from typing import NamedTuple, Protocol, cast

import numpy as np

from solver_core.compiled import Floats, bare_kernel, kernel
from solver_core.methods.dp.backward import backward, first_curve
from solver_core.methods.dp.passes import DONE, FULL, Layout, Pass
from solver_core.methods.dp.plan_dp import PlanDP
from solver_core.methods.search.duals import WORST_PRICE, Duals, move_towards, refund_at, weights_at
from solver_core.methods.search.master_lp import (
    Ending,
    MasterLP,
    breaks_cap,
    enter_plan,
    master_value,
    may_raise_penalty,
    next_plan,
    read_duals,
    solve_and_separate,
)

# How far the priced duals stay towards the centre, after each mispricing in a row: a round that finds no
# column. The last try is on a master that is built afresh.
_SMOOTHING = (0.6, 0.3, 0.0, 0.0)
# The master separates scenarios only while they cost this share of its distance to the bound.
_ROUGHNESS = 0.5
# The master is near enough to optimal for its penalty to be what holds the bound back, at this share of the
# bound's distance to the cutoff.
_PENALTY_BINDS = 0.1
# The work of a round beside its DP pass, in rows of the DP, for each order period.
_ROWS_PER_ORDER = 40
# Rows of the DP and nodes of the scenario graph between two looks at the clock: some tens of milliseconds.
_SLICE = 500_000


class Goal(NamedTuple):
    """When to stop: once the bound reaches `cutoff`, or can rise by no more than a slack.

    The slack is a `share` of the bound's distance to the cutoff, held between two shares of the bound itself.
    """

    cutoff: float
    share: float
    at_least: float = 0.0
    at_most: float = 1.0


class State(Protocol):
    """The numbers that one round leaves to the next, as a NumPy record that a kernel can change."""

    bound: float
    at_centre: float  # the Lagrangian value there
    tolerance: float  # of the master's next solve
    mispricings: int
    next_curve: int  # of the DP pass under way, or DONE
    first_free: int  # of that pass
    effort: int  # in rows of the DP


_STATE = np.dtype(list(State.__annotations__.items()))


class Generation(NamedTuple):
    """One region's column generation, as far as it has come."""

    goal: Goal
    centre: Duals
    trial: Duals  # those being priced
    state: State
    value: Floats  # one entry: the DP's


def start_generation(dp: PlanDP, goal: Goal, bound: float, duals: Duals) -> Generation:
    """A generation whose first round prices `duals`, in a region that is known to have this `bound`."""
    state = np.array([(bound, -np.inf, 0.0, 0, dp.first_curve, 0, 0)], _STATE).view(np.recarray)[0]
    return Generation(goal, duals.copy(), duals.copy(), cast(State, state), np.empty(1))


@kernel
def generate_columns(lp: MasterLP, layout: Layout, work: Pass, generation: Generation) -> Ending:
    """Runs rounds until the goal is met, the master must be rebuilt, or it is time to look at the clock.

    `work` has the region and the DP's room. Its weights are not used.
    """
    tableau, store, costing, graph = lp
    goal, centre, trial, state, value = generation
    slice_left = _SLICE
    while slice_left > 0:
        if state.next_curve == DONE:
            ending = solve_and_separate(lp, state.tolerance / max(centre.prices[WORST_PRICE], 1))
            if ending != Ending.SOLVED:
                return ending
            ceiling = master_value(tableau, costing)
            has_converged = not breaks_cap(store) and ceiling - state.bound <= slack_at(goal, state.bound)
            if has_converged or state.mispricings == len(_SMOOTHING):
                if not state.tolerance:
                    return Ending.SOLVED
                # Make sure of it against every scenario.
                state.tolerance = 0.0
                continue
            is_near = ceiling - state.at_centre <= _PENALTY_BINDS * (goal.cutoff - state.at_centre)
            if breaks_cap(store) and is_near and may_raise_penalty(costing):
                state.mispricings = 0
                return Ending.HELD_BACK
            read_duals(store, costing, trial)
            move_towards(trial, centre, _SMOOTHING[state.mispricings])
            distance = max(min(ceiling, goal.cutoff) - state.at_centre, 0.0)
            state.tolerance = 0.0 if state.mispricings else _ROUGHNESS * distance
            state.next_curve = first_curve(layout)
            state.first_free = 0

        weighted = Pass(weights_at(costing.objective, trial), *work[1:])
        state.next_curve, state.first_free = backward(
            layout, weighted, next_plan(store), value, state.next_curve, state.first_free
        )
        if state.first_free == FULL:
            return Ending.OUT_OF_MEMORY
        if state.next_curve != DONE:
            break
        state.effort += state.first_free + _ROWS_PER_ORDER * (10 + len(layout.nominal))
        slice_left -= state.first_free + len(graph.cell)

        is_first = state.at_centre == -np.inf
        lagrangian = value[0] - refund_at(costing.objective, trial)
        if lagrangian > state.at_centre:
            move_towards(centre, trial, 1.0)
            state.at_centre = lagrangian
            state.bound = max(state.bound, lagrangian)
        if state.bound >= goal.cutoff:
            return Ending.CUT_OFF
        if is_first:
            state.tolerance = _ROUGHNESS * min(goal.cutoff - lagrangian, abs(lagrangian))
        improves = enter_plan(tableau, store, costing)
        state.mispricings = 0 if improves or is_first else state.mispricings + 1
        if state.mispricings == len(_SMOOTHING) - 1:
            return Ending.STALE
    return Ending.BUSY


@bare_kernel
def slack_at(goal: Goal, bound: float) -> float:
    """By how much the master's value may still be above this bound."""
    return min(max(goal.share * (goal.cutoff - bound), goal.at_least * bound), goal.at_most * bound)
