"""A worker warms up and then forks, so no job may have anything left to compile."""

import subprocess
import sys

SCRIPT = """
import random, threading
from numba.core.event import install_recorder
from solver_core.solve import warm_up
from tests.core.drawing import CRITERIA, draw_instance, draw_request, with_buying_fields
from tests.core.solving import evaluated, solved

warm_up()
print(threading.active_count())
with install_recorder("numba:compiler_lock") as compiled:
    for seed in range(60):
        draw = random.Random(seed)
        data = draw_instance(draw, draw.choice([1, 6, 22]), draw.choice([None, "minimum", "multiple"]))
        data = with_buying_fields(draw, data) if seed >= 30 else data
        budget = {"cost_budget_ratio": 1.01} if CRITERIA[seed % 6] == "r_star" else {}
        result = solved(data, **draw_request(draw, CRITERIA[seed % 6]), **budget, time_limit=0.1)
        evaluated(data, result.plan.quantities)
print(len(compiled.buffer))
"""


def test_warming_up_leaves_no_thread_and_nothing_to_compile(pytestconfig):
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=pytestconfig.rootpath, capture_output=True, text=True
    )
    assert run.stdout.split() == ["1", "0"], run.stderr
