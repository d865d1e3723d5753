"""The machine and the libraries that a run was made with."""

import hashlib
import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import psutil
from threadpoolctl import threadpool_info

from densebench import __version__
from densebench.common import cgroups
from densebench.common.files import PACKAGE_FOLDER
from densebench.harness.runs.record import Machine

LIBRARIES = (
    "numpy",
    "scipy",
    "scikit-sparse",
    "cvxopt",
    "pymetis",
    "highspy",
    "highspy-extras",
    "clarabel",
    "piqp",
)
SOLVER = ("formats", "loops", "model", "solver", "harness/peers")  # folders of the package
# The name, the family and the model, as Linux gives them on x86 and on ARM, and as Windows does.
CPU_FACTS = (
    r"^model name\s*: (.+)",
    r"(?:^cpu family\s*:|^CPU implementer\s*:| Family) (\w+)",
    r"(?:^model\s*:|^CPU part\s*:|\d Model) (\w+)",
)


def usable_cores() -> float:
    """Physical cores that this process may use. A quota can make that a fraction."""
    logical = os.cpu_count() or 1
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else logical
    return min(allowed, psutil.cpu_count(logical=False) or logical, cgroups.cpu_quota())


@cache
def this_machine() -> Machine:
    cpu = text = platform.processor() or platform.machine()
    with suppress(OSError):
        text = Path("/proc/cpuinfo").read_text()
    name, family, model = (
        found[1].strip() if (found := re.search(pattern, text, re.MULTILINE)) else None
        for pattern in CPU_FACTS
    )
    memory, system = psutil.virtual_memory().total, f"{platform.system()} {platform.machine()}"
    return Machine(name or cpu, os.cpu_count() or 1, round(memory / 2**30), system, family, model)


@cache
def library_versions() -> dict[str, str]:
    versions = {"densebench": __version__, "python": platform.python_version()}
    for name in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def solver_sha256() -> str:
    """Of the source that a run's answer and time depend on, whatever its paths and line endings."""
    patterns = (f"{folder}/**/*.{ending}" for folder in SOLVER for ending in ("py", "pxd"))
    files = (file for pattern in patterns for file in PACKAGE_FOLDER.glob(pattern))
    sources = sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    return hashlib.sha256(b"".join(sources)).hexdigest()


def loaded_blas() -> list[str]:
    """Each BLAS in this process, and CHOLMOD's shared library where the system will name it."""
    found = [
        f"{pool['prefix']} {pool['version']} ({pool.get('architecture', 'generic')}, "
        f"{pool['num_threads']} threads)"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    ]
    with suppress(OSError):
        found += set(re.findall(r"libcholmod[\w.]*", Path("/proc/self/maps").read_text()))
    return sorted(found)


def peak_memory() -> int:
    """The most that this process has held, in bytes."""
    with suppress(OSError):  # Linux's getrusage would count what the parent held before exec
        if found := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(found[1]) * 1024
    if psutil.WINDOWS:
        return getattr(psutil.Process().memory_info(), "peak_wset", 0)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if psutil.MACOS else 1024)
