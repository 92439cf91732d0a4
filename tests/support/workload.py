"""A solve, a study and a batch, all in the middle of a long solve, for a fault to strike at once."""

from tests.support.items import ENDLESS_BATCH, ENDLESS_SOLVE, ENDLESS_STUDY
from tests.support.processes import until
from tests.support.service import OPEN


def id_of(path):
    return path.rpartition("/")[2]


def jobs_of(client, path):
    """The solves of a study or a batch, in the order they were made."""
    parent = "batch_id" if "batches" in path else "study_id"
    return client.read("/v1/jobs", limit=500, **{parent: id_of(path)})["items"][::-1]


def endless_solve_of(client, path):
    """Its path, once the study's or the batch's other solves have ended."""

    def only_one_left():
        left = [job for job in jobs_of(client, path) if job["status"] in OPEN]
        return len(left) == 1 and left[0]["request"]["criterion"] == "min_max" and left[0]

    return f"/v1/jobs/{until(only_one_left)['id']}"


class Workload:
    """It needs three slots."""

    def __init__(self, client):
        self.client = client
        self.study = client.submit("study", ENDLESS_STUDY)
        in_study = endless_solve_of(client, self.study)
        self.batch = client.submit("batch", ENDLESS_BATCH)
        in_batch = endless_solve_of(client, self.batch)
        self.solve = client.submit("solve", ENDLESS_SOLVE)
        self.solves = [self.solve, in_study, in_batch]
        self.await_attempt(1)

    def await_attempt(self, attempt):
        for path in self.solves:
            job = self.client.solving(path, attempt)
            assert (job["status"], job["attempts"]) == ("running", attempt)

    def assert_completes(self, attempts):
        """Stops the long solves, which keep their plans, and sees the study and the batch end whole."""
        for path in self.solves:
            self.client.expect(200, "POST", f"{path}/cancel")
        for path in self.solves:
            job = self.client.finish(path)
            assert (job["status"], job["attempts"]) == ("cancelled", attempts)
            assert self.client.read(f"{path}/result")["plan"]["orders"]
        study = self.client.result(self.study)
        assert study["missing"] == []
        assert len(study["plans"]) == len(jobs_of(self.client, self.study))
        batch = self.client.result(self.batch)
        assert [bool(item["result"]) for item in batch["results"]] == [True] * 3
