import pytest

from tests.harness.instances.server import Server
from tests.harness.instances.world import World


@pytest.fixture
def world(tmp_path):
    server = Server()
    yield World(tmp_path, server)
    server.stop()
