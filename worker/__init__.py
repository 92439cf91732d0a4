"""Runs jobs. `lotwise worker` is a supervisor with one Celery worker process for each job it runs at once."""
