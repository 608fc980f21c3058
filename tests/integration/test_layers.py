"""The folders' dependencies, as docs/architecture.md gives them.

CMake holds each target to its libraries, but cannot see an include of a header-only one.
"""

import re

import pytest

from stack.paths import PROJECT

INCLUDE = re.compile(r'^#include [<"]([^">]+)', re.MULTILINE)

MAY_INCLUDE = {
    "url": [],
    "snapshot": ["url"],
    "verdict": ["url", "snapshot"],
    "channel": ["url", "snapshot"],
    "module": [],
    "sidecar/store": [],
    "sidecar/domains": ["sidecar/(json|store)", r"sidecar/capabilities/\w+/(queries|mode)"],
}

USED_ONLY_IN = {
    "ngx_": ["module"],
    "sidecar/": ["sidecar"],
    "hiredis/": ["channel"],
    "pcre2": ["verdict"],
    "boost/(asio|beast)": ["sidecar/http/server.cpp"],
    "sqlite3|libpq": ["sidecar/store"],
    "ldns/": ["sidecar/dns"],
    "libpsl": ["sidecar/suffixes"],
    "curl/": ["sidecar/transfer", "sidecar/config"],
}


def includes():
    """Each source's path below src, with each name that it includes."""
    return [
        (str(path.relative_to(PROJECT / "src")), name)
        for pattern in ("*.h", "*.c", "*.cpp")
        for path in (PROJECT / "src").rglob(pattern)
        for name in INCLUDE.findall(path.read_text())
    ]


@pytest.mark.parametrize("folder, others", MAY_INCLUDE.items())
def test_a_folder_includes_only_those_beneath_it(folder, others):
    allowed = re.compile("|".join([folder, *others]))
    used = {
        name for path, name in includes()
        if path.startswith(folder) and (PROJECT / "src" / name).exists()
    }
    assert used
    assert [name for name in used if not allowed.match(name)] == []


@pytest.mark.parametrize("header, homes", USED_ONLY_IN.items())
def test_an_outside_system_is_included_only_where_it_is_wrapped(header, homes):
    users = {path for path, name in includes() if re.match(header, name)}
    assert users
    assert [path for path in users if not path.startswith(tuple(homes))] == []
