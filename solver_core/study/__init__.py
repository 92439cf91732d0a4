"""Schedule a study's solves and rank their plans. `solver_core.study.run` also runs them, on this machine."""

from solver_core.study.ranking import study_result
from solver_core.study.schedule import Schedule, check_study

__all__ = ["Schedule", "check_study", "study_result"]
