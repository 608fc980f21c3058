"""A test that hangs is ended, and leaves no server behind."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from stack import wait_until
from stack.paths import BUILD, PROJECT, program
from stack.ports import accepts_connections

HANGING_TEST = """
import pathlib, threading, pytest
from stack import Stack

@pytest.fixture
def redis():
    with Stack() as stack:
        pathlib.Path(__file__).with_name("left").write_text(f"{stack.redis.port} {stack.folder}")
        yield

@pytest.mark.timeout(0.2, func_only=True)
def test_hangs(redis):
    threading.Event().wait()
"""


def test_this_test_has_a_time_out(pytestconfig):
    assert float(pytestconfig.getini("timeout")) > 0


# The plugin uses a thread, which ends the whole process, where it cannot use a signal.
@pytest.mark.parametrize("method", ["signal", "thread"])
def test_a_hung_test_fails_and_its_servers_end(tmp_path, method):
    test = tmp_path / "test_hanging.py"
    test.write_text(HANGING_TEST)
    options = ["-c", PROJECT / "pytest.ini", "-p", "no:cacheprovider", f"--timeout-method={method}"]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", *options, test],
        cwd=PROJECT, capture_output=True, text=True,
    )
    assert result.returncode == 1 and "Timeout" in result.stdout + result.stderr
    port, folder = (tmp_path / "left").read_text().split(maxsplit=1)
    wait_until(lambda: not Path(folder).exists(), "the stack's folder to go")
    wait_until(lambda: not accepts_connections(int(port)), "Redis to end")


def test_every_unit_test_program_has_a_time_out():
    listing = subprocess.check_output([program("ctest"), "--show-only=json-v1"], cwd=BUILD)
    tests = json.loads(listing)["tests"]
    assert tests
    for test in tests:
        assert "TIMEOUT" in [each["name"] for each in test["properties"]], test["name"]
