from contextlib import closing

import pytest

from frameworks import start_backends
from gateway import Gateway


@pytest.fixture(scope="session")
def go_folder(pytestconfig):
    return pytestconfig.cache.mkdir("go")


@pytest.fixture(scope="module")
def gateway(module_stack, case_stack, case_sidecar, go_folder):
    backends = start_backends(module_stack, go_folder)
    with closing(Gateway(module_stack, case_stack.redis.url, backends)) as front:
        yield front
