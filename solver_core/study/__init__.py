"""Plan a study's solves and rank their plans. `solver_core.study.run` also runs them, in this process."""

from solver_core.study.ranking import study_result
from solver_core.study.solves import StudySolves, check_study, study_solves

__all__ = ["StudySolves", "check_study", "study_result", "study_solves"]
