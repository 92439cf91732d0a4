import pytest

from solver_core.solve import warm_up


@pytest.fixture(scope="session", autouse=True)
def compiled_solver():
    """Compiling must not use up a test's time limit."""
    warm_up()
