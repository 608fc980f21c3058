"""Fixtures for the tests that drive real servers, and the rule that their logs stay clean."""

import os
from pathlib import Path

import pytest

from stack import Stack
from stack.postgres import Postgres

CASES = Path(__file__).parent / "cases"
LOG_LINES_SHOWN = 30


def pytest_generate_tests(metafunc):
    marked = metafunc.definition.get_closest_marker("both_databases")
    if marked and "database_kind" in metafunc.fixturenames:
        metafunc.parametrize("database_kind", ["sqlite", "postgresql"], indirect=True)


@pytest.fixture(scope="module")
def database_kind(request):
    return getattr(request, "param", "sqlite")


@pytest.fixture(scope="session")
def postgres():
    """A cluster that tests share, and so leave running."""
    with Stack() as own:
        yield own.add(Postgres)


@pytest.fixture(scope="module")
def databases(request, database_kind):
    return request.getfixturevalue("postgres").database if database_kind == "postgresql" else None


@pytest.fixture
def stack(databases):
    """Servers of this test alone, for a test that stops or breaks one."""
    with Stack(databases) as own:
        yield own


@pytest.fixture(scope="module")
def module_stack(databases):
    """Servers shared by the tests of one file."""
    with Stack(databases) as shared:
        yield shared


@pytest.fixture(scope="session")
def case_stack():
    """A stack whose Redis holds cases/domains.csv. Tests leave that data as it is."""
    with Stack() as shared:
        yield shared


@pytest.fixture(scope="session")
def case_sidecar(case_stack):
    sidecar = case_stack.sidecar(start=False)
    sidecar.run("import", CASES / "domains.csv", check=True)
    sidecar.start()
    return sidecar


@pytest.fixture(scope="session")
def conformance_data():
    folder = os.environ.get("CONFORMANCE_DATA")
    if not folder:
        pytest.skip("CONFORMANCE_DATA does not name a folder with the Public Suffix List's tests")
    return Path(folder)


def fail_on_complaints():
    complaints = [line for each in Stack.open_stacks for line in each.take_complaints()]
    if complaints:
        pytest.fail("\n".join(complaints), pytrace=False)


@pytest.hookimpl(trylast=True)
def pytest_runtest_call():
    """Runs after a test's body has passed."""
    fail_on_complaints()


@pytest.fixture(autouse=True)
def clean_logs():
    """Keeps the complaints of a test that failed from being blamed on the next."""
    yield
    fail_on_complaints()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    report = (yield).get_result()
    if report.failed:
        for server in (server for each in Stack.open_stacks for server in each.servers):
            tail = server.log.splitlines()[-LOG_LINES_SHOWN:]
            report.sections.append((f"log of {server.folder.name}", "\n".join(tail)))
