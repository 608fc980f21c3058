"""A sidecar, an owner and an edge with traffic. A test file overrides the ones it needs to."""

import os
from pathlib import Path

import pytest

from stack.commits import build_commit

pytest.register_assert_rewrite("redis_setups", "traffic")

from traffic import Traffic, enrol, start_edge  # noqa: E402

RELEASE = "61bba22"


@pytest.fixture(scope="session")
def release():
    """A build folder of the last release."""
    folder = os.environ.get("RELEASE_BUILD")
    return Path(folder).resolve() if folder else build_commit(RELEASE, sidecar=True)


@pytest.fixture
def sidecar(stack):
    return stack.sidecar()


@pytest.fixture
def owner(stack, sidecar):
    return enrol(sidecar, stack.dns)


@pytest.fixture
def nginx(stack, owner):
    return start_edge(stack)


@pytest.fixture
def traffic(nginx, owner):
    """When the test ends, changes must flow again and nothing may have gone wrong."""
    with Traffic(nginx, owner) as flowing:
        yield flowing
