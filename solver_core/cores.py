"""How many processor cores this process can keep busy."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that the process may run on, or fewer where its container has a CPU quota.

    `root` is the folder that holds `proc` and `sys`.
    """
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = [ceil(quota) for folder in _control_groups(root) if (quota := _quota(folder))]
    return min([allowed, *quotas])


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of the process's Linux control groups and of their parents, whose quotas bind too."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            # Version 2 names no controllers, and version 1 has a folder for each.
            if not controllers or "cpu" in controllers.split(","):
                top = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
                group = Path(name.lstrip("/"))
                yield from (top / folder for folder in (group, *group.parents))


def _quota(folder: Path) -> float | None:
    """In cores. None where there is no quota."""
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = (int(word) for file in files for word in (folder / file).read_text().split())
            return quota / period if quota > 0 else None
    return None
