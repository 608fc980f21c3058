import pytest

pytest.register_assert_rewrite("edge")

from contract import Observer  # noqa: E402
from edge import start_edge  # noqa: E402
from stack import client  # noqa: E402

client.observers.append(Observer())


@pytest.fixture(scope="module")
def case_edge(module_stack, case_stack, case_sidecar):
    """Starts edges that judge by cases/domains.csv, for the tests of one file."""

    def start(server, **options):
        return start_edge(module_stack, server, redis_url=case_stack.redis.url, **options)

    return start


@pytest.fixture
def received(module_stack):
    """What reaches the backend of this file's edges during the test."""
    module_stack.backend.received.clear()
    return module_stack.backend.received


@pytest.fixture(scope="module")
def sidecar(module_stack):
    """With the default settings. A file that needs others defines its own."""
    return module_stack.sidecar()


@pytest.fixture
def dns(module_stack):
    return module_stack.dns


@pytest.fixture
def owner(sidecar):
    return sidecar.operator.create_organization(name="Acme")
