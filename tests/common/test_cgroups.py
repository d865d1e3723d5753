import math

import pytest

from densebench.common import cgroups
from densebench.harness.runs.machine import usable_cores
from densebench.solver.factor.memory import available_bytes

LAYOUTS = {
    "0::/slurm/job/step": {
        "memory.max": "max",
        "slurm/job/memory.max": "1000",
        "slurm/job/step/memory.max": "2000",
        "slurm/cpu.max": "50000 100000",
        "slurm/job/cpu.max": "max 100000",
        "other/memory.max": "1",
    },
    "4:memory:/job/step\n3:cpu,cpuacct:/job\n1:name=systemd:/": {
        "memory/job/memory.limit_in_bytes": "1000",
        "memory/job/step/memory.limit_in_bytes": "9223372036854771712",
        "cpu/cpu.cfs_quota_us": "-1",
        "cpu/cpu.cfs_period_us": "100000",
        "cpu/job/cpu.cfs_quota_us": "50000",
        "cpu/job/cpu.cfs_period_us": "100000",
    },
}


@pytest.mark.parametrize("membership", LAYOUTS, ids=["version 2", "version 1"])
def test_the_tightest_limit_above_this_process_holds(tmp_path, monkeypatch, membership):
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    monkeypatch.setattr(cgroups, "MEMBERSHIP", tmp_path / "membership")
    assert cgroups.memory_limit() == cgroups.cpu_quota() == math.inf
    for name, text in (LAYOUTS[membership] | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert (available_bytes(), usable_cores()) == (1000, 0.5)
