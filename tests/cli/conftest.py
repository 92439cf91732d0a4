import pytest

from solver_core.generate import generate_instance


@pytest.fixture
def slow_file(tmp_path):
    """Far too long to prove at gap 0, so that a solve is still running when it is interrupted."""
    file = tmp_path / "slow.json"
    file.write_text(generate_instance(150, lead_time=4, max_early=2, max_late=5).model_dump_json())
    return file
