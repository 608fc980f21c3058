"""The folders under src/, as the table in docs/architecture.md gives them.

CMake holds each target to its libraries, but cannot see an include of a header-only one.
"""

import graphlib
import re
from collections import defaultdict

import pytest

from stack.paths import PROJECT

SOURCE = PROJECT / "src"
INCLUDE = re.compile(r'^#include [<"]([^">]+)', re.MULTILINE)
TABLE_ROW = re.compile(r"^\| `src/([\w/]+)` \|", re.MULTILINE)

MAY_INCLUDE = {
    "url": [],
    "snapshot": ["url"],
    "verdict": ["url", "snapshot"],
    "channel": ["url", "snapshot"],
    "module": [],
    "sidecar/store": ["sidecar/(base|database)"],
    "sidecar/domains": ["sidecar/(base|database|store|operations|accounts)"],
}

USED_ONLY_IN = {
    "ngx_": ["module"],
    "sidecar/": ["sidecar"],
    "hiredis/": ["channel"],
    "pcre2": ["verdict"],
    "boost/(asio|beast)": ["sidecar/http/server.cpp"],
    "sqlite3|libpq": ["sidecar/database"],
    "ldns/": ["sidecar/dns"],
    "libpsl": ["sidecar/suffixes"],
    "curl/": ["sidecar/base"],
}


def sources():
    return [path for pattern in ("*.h", "*.c", "*.cpp") for path in SOURCE.rglob(pattern)]


def includes():
    """Each source's path below src, with each name that it includes."""
    return [
        (str(path.relative_to(SOURCE)), name)
        for path in sources()
        for name in INCLUDE.findall(path.read_text())
    ]


def folder_of(path):
    return path.rpartition("/")[0]


def crossings():
    """The includes that leave their folder."""
    return [
        (path, name) for path, name in includes()
        if (SOURCE / name).exists() and folder_of(path) != folder_of(name)
    ]


def find_circle(pairs):
    """The folders on one circle among the includes, if there is any."""
    uses = defaultdict(set)
    for path, name in pairs:
        uses[folder_of(path)].add(folder_of(name))
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def folders_on_the_page():
    return TABLE_ROW.findall((PROJECT / "docs/architecture.md").read_text())


def test_no_folder_includes_one_that_includes_it_back():
    assert find_circle(crossings()) is None


def test_any_include_turned_round_would_be_found_as_a_circle():
    pairs = crossings()
    one_for_each_way = {(folder_of(path), folder_of(name)): (name, path) for path, name in pairs}
    assert one_for_each_way
    assert [back for back in one_for_each_way.values() if not find_circle([*pairs, back])] == []


def test_the_architecture_page_has_a_row_for_each_folder():
    folders = {folder_of(str(path.relative_to(SOURCE))) for path in sources()}
    assert sorted(folders_on_the_page()) == sorted(folders)


def test_a_folder_includes_only_those_below_it_on_the_architecture_page():
    row = folders_on_the_page().index
    assert [
        (path, name) for path, name in crossings() if row(folder_of(name)) < row(folder_of(path))
    ] == []


def test_project_headers_are_included_by_their_whole_path():
    """An include of a neighbour or of `../` would go round the tests above."""
    quoted = re.compile(r'^#include "([^"]+)', re.MULTILINE)
    assert [
        (str(path), name) for path in sources() for name in quoted.findall(path.read_text())
        if ".." in name or not any((top / name).exists() for top in (SOURCE, PROJECT / "include"))
    ] == []


@pytest.mark.parametrize("folder, others", MAY_INCLUDE.items())
def test_a_folder_includes_only_those_beneath_it(folder, others):
    allowed = re.compile("|".join([folder, *others]))
    used = {
        name for path, name in includes()
        if path.startswith(folder) and (SOURCE / name).exists()
    }
    assert used
    assert [name for name in used if not allowed.match(name)] == []


@pytest.mark.parametrize("header, homes", USED_ONLY_IN.items())
def test_an_outside_system_is_included_only_where_it_is_wrapped(header, homes):
    users = {path for path, name in includes() if re.match(header, name)}
    assert users
    assert [path for path in users if not path.startswith(tuple(homes))] == []
