"""The browser that the other tests trust to stay on this machine and to leave nothing behind."""

from contextlib import suppress
from pathlib import Path

import pytest
from selenium.common.exceptions import WebDriverException

from stack import Stack, wait_until
from stack.browser import Browser


def processes_that_name(folder):
    found = []
    for file in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            if bytes(folder) in file.read_bytes():
                found.append(file.parent.name)
    return found


def test_it_resolves_only_localhost_and_ends_with_its_stack():
    with Stack() as stack:
        browser = stack.add(Browser)
        browser.driver.get(f"http://localhost:{stack.backend.port}/")
        assert stack.backend.received
        # Left to itself, Chromium takes this name for loopback without asking DNS.
        with pytest.raises(WebDriverException, match="ERR_NAME_NOT_RESOLVED"):
            browser.driver.get(f"http://other.localhost:{stack.backend.port}/")
        assert processes_that_name(browser.folder)
    wait_until(lambda: not processes_that_name(browser.folder), "Chromium's processes to end")
