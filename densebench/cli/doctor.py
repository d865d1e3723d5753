"""`densebench doctor`."""

import os
from importlib.util import find_spec
from pathlib import Path

import click

from densebench.cli import options
from densebench.cli.output import show_prose
from densebench.common.errors import InputError

GET_CHOLMOD = """`pip install cvxopt pymetis` brings it where those have wheels.
In a clone, `make install` sets it up. By hand, install SuiteSparse and OpenBLAS:
  Debian, Ubuntu: sudo apt-get install libsuitesparse-dev libopenblas-dev
  Fedora:         sudo dnf install suitesparse-devel openblas-devel
  macOS:          brew install suite-sparse
and then: pip install 'scikit-sparse==0.4.16'
On Windows, or with conda: conda install -c conda-forge 'scikit-sparse=0.4.16'"""


@click.command()
@options.cache
def doctor(cache: Path | None) -> None:
    """Show what is installed, and how to mend what is missing."""
    from densebench.common.files import require_writable
    from densebench.harness.instances.cache import Cache
    from densebench.harness.peers.load_method import peer
    from densebench.harness.runs import machine
    from densebench.solver.factor.backend import backend_problem, choose_backend
    from densebench.solver.methods import PEERS

    def item(name: str, state: str, mend: str = "") -> None:
        show_prose(f"{name + ':':<20}{state}", " " * 20)
        for line in mend.splitlines():
            show_prose(f"  {line}")

    computer, trouble = machine.this_machine(), backend_problem("cholmod")
    item("Machine", f"{computer.cpu}, {computer.memory_gib} GiB, {computer.system}")
    item("Libraries", ", ".join(map(" ".join, machine.library_versions().items())))
    item("Back end", choose_backend().name)
    libraries = machine.loaded_blas()  # before cvxopt adds its own
    wheels = backend_problem("cvxopt")
    if not trouble:
        item("CHOLMOD", "ok, through scikit-sparse" + ("" if wheels else " and from cvxopt"))
    elif not wheels:
        item("CHOLMOD", "ok, from cvxopt")
    else:
        item("CHOLMOD", f"missing: {trouble}, and {wheels}", GET_CHOLMOD)
    item("SciPy", "ok, with SuperLU's minimum degree")
    if find_spec("pymetis"):
        item("METIS", "ok, from pymetis")
    elif trouble:
        item("METIS", "missing, so large factors fill more", "`pip install pymetis` brings it.")
    item("BLAS", "; ".join(libraries) or "none that can be inspected")
    cores = machine.usable_cores()
    item("Threads", f"{cores:g} core(s) to use; a run is pinned to --threads, by default 1")
    for name in PEERS:
        reason = peer(name).missing()
        item(name, f"missing: {reason}" if reason else "ok")
    get_dask = "" if find_spec("distributed") else 'In a clone: pip install ".[cluster]"'
    item("Dask", "missing" if get_dask else "ok", get_dask)

    folder = Cache(cache).folder
    try:
        require_writable(folder / "probe")
        item("Cache", f"{folder}, with {len(list(folder.glob('*.mps')))} problem(s)")
    except InputError as error:
        item("Cache", str(error), "Choose another with --cache or DENSEBENCH_CACHE.")
    for variable in ("DENSEBENCH_MIRROR", "DENSEBENCH_OFFLINE"):
        value = os.environ.get(variable, "not set")
        item(variable.partition("_")[2].title(), f"{variable}: {value.rpartition('@')[2]}")
