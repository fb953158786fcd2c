"""The CPU quota that Linux's control groups, of version 1 or 2, put on this process.

A container's quota shows at the root of the hierarchy, but that of a batch job, or of a hub's user
under systemd, lies further down. Every group from the process's own up to the root limits it.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

#: The files that hold a group's quota and its period, in version 2 and in version 1.
_FILES = (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])


@cache
def cpu_quota(process: Path = Path("/proc/self")) -> float:
    """The smallest quota, in cores; infinite if there is none."""
    try:
        return min(map(_quota, groups(process)), default=math.inf)
    except (OSError, ValueError):  # Not Linux.
        return math.inf


def groups(process: Path) -> Iterator[Path]:
    """The folders of the groups that may limit the process's CPU time, from its own upward.

    The two files' formats are in cgroups(7) and proc_pid_mountinfo(5).
    """
    own = {}
    for line in (process / "cgroup").read_text(errors="surrogateescape").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = Path(path)
    for line in (process / "mountinfo").read_text(errors="surrogateescape").splitlines():
        _, _, _, root, mount, *_, kind, _, options = line.split(" ")
        if kind in own and (kind == "cgroup2" or "cpu" in options.split(",")):
            # A container may mount only its own part of the hierarchy.
            below = own[kind].relative_to(root) if own[kind].is_relative_to(root) else Path()
            yield from (mount / each for each in (below, *below.parents))


def _quota(group: Path) -> float:
    for names in _FILES:
        # With no quota, version 2 writes "max" and version 1 writes −1.
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((group / name).read_text() for name in names).split())
            if quota > 0:
                return quota / period
    return math.inf
