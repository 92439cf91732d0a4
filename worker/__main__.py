"""What `lotwise worker` and `lotwise serve` start."""

import sys

from service.errors import CannotStart
from service.logs import configure_logs
from service.settings import load_settings
from service.store.schema import require_migrated


def main() -> None:
    settings = load_settings()
    configure_logs(settings.log_level)
    require_migrated(settings)

    # Only now, so that a refusal to start does not wait for the solver's libraries.
    from worker.supervisor import Supervisor

    Supervisor(settings).run()


if __name__ == "__main__":
    try:
        main()
    except CannotStart as error:
        sys.exit(f"lotwise: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
