import math
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import needs
import pytest

from scatter_explorer._support.cgroups import cpu_quota, groups

JOINING = """
import os, pathlib, sys
from scatter_explorer._support.cgroups import cpu_quota
pathlib.Path(sys.argv[1], "cgroup.procs").write_text(str(os.getpid()))
print(cpu_quota())
"""


def test_a_real_quota_between_the_root_and_the_process_is_found():
    """As a batch system does it: the quota is on the job, and the process in one of its steps."""
    with ExitStack() as made:
        try:
            job = next(groups(Path("/proc/self"))) / f"scatter-explorer-test-{os.getpid()}"
            for folder in (job, job / "step"):
                folder.mkdir()
                made.callback(folder.rmdir)
            if (job / "cpu.max").exists():
                (job / "cpu.max").write_text("50000 100000")
            else:
                (job / "cpu.cfs_quota_us").write_text("50000")
        except (OSError, StopIteration):
            needs.lacking("this user may not make control groups")
        said = subprocess.check_output([sys.executable, "-c", JOINING, job / "step"])
    assert float(said) == 0.5


@pytest.mark.parametrize(
    ("own", "mounted", "files", "quota"),
    [
        ("0::/", "/ {} rw - cgroup2 cgroup2 rw", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/", "/ {} rw - cgroup2 cgroup2 rw", {"cpu.max": "max 100000"}, math.inf),
        (
            "0::/a/b/c",
            "/ {} rw shared:4 - cgroup2 cgroup2 rw",
            {"a/cpu.max": "200 100", "a/b/cpu.max": "400 100", "other/cpu.max": "100 100"},
            2,
        ),
        (
            "3:cpuset:/x\n2:cpu,cpuacct:/docker/1/job",
            "/docker/1 {} ro - cgroup cgroup rw,cpu,cpuacct",
            {
                "cpu.cfs_quota_us": "-1",
                "cpu.cfs_period_us": "100",
                "job/cpu.cfs_quota_us": "50",
                "job/cpu.cfs_period_us": "100",
            },
            0.5,
        ),
    ],
)
def test_the_layouts_of_other_machines(tmp_path, own, mounted, files, quota):
    (tmp_path / "cgroup").write_text(own)
    (tmp_path / "mountinfo").write_text("33 32 0:30 " + mounted.format(tmp_path / "groups"))
    for name, text in files.items():
        (tmp_path / "groups" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "groups" / name).write_text(text)
    assert cpu_quota(tmp_path) == quota


def test_a_system_without_control_groups_has_no_quota(tmp_path):
    assert cpu_quota(tmp_path) == math.inf
