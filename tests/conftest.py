import compileall
import os
import signal

import pytest
from hypothesis import HealthCheck, settings

from densebench.solver.factor.backend import backend_problem
from tests.support import DATA, ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart():
    """Hundreds of tests start a process, which would compile the package anew where Python is told
    to write no bytecode."""
    compileall.compile_dir(ROOT / "densebench", quiet=1)
    # A shell has its background jobs ignore Ctrl-C, which some tests send.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def sealed_off(tmp_path_factory):
    """No test sees the user's cache, mirror or proxy, or reaches beyond this machine."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("DENSEBENCH_") or name.lower().endswith("_proxy"):
                patch.delenv(name)
        patch.setenv("DENSEBENCH_OFFLINE", "1")
        patch.setenv("DENSEBENCH_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(params=["cholmod", "cvxopt", "scipy"])
def backend(request):
    if problem := backend_problem(request.param):
        pytest.skip(problem)
    return request.param


@pytest.fixture
def data():
    if not DATA.is_dir():
        pytest.skip("the real instances are not in ../shared/data")
    return DATA
