"""clang-tidy, as scripts/lint runs it, finds a fault in any file of a unit and says where it is."""

import re
import subprocess
import sys

import pytest

from stack.paths import PROJECT

NAMES = ("first.cpp", "second.cpp", "third.cpp")
CMAKE = f"""
cmake_minimum_required(VERSION 3.25)
project(sample CXX)
add_library(sample {" ".join(NAMES)})
target_compile_options(sample PRIVATE -Wall -Werror)
target_precompile_headers(sample PRIVATE <vector>)
set_target_properties(sample PROPERTIES EXPORT_COMPILE_COMMANDS ON
                      UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 2)
"""
INCLUDE = '#include "shared.h"\n'


@pytest.fixture(scope="module")
def tidy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a project")
    (folder / "CMakeLists.txt").write_text(CMAKE)
    (folder / "shared.h").write_text("#pragma once\nint shared();\n")
    for name in NAMES:
        (folder / name).touch()
    subprocess.run(["cmake", "-B", "build", "-G", "Ninja"], cwd=folder, check=True)

    def run(texts, *options):
        for name, text in zip(NAMES, texts):
            (folder / name).write_text(text)
        result = subprocess.run(
            [sys.executable, PROJECT / "scripts/lib/tidy.py", "--build=build", *options, *NAMES],
            cwd=folder,
            capture_output=True,
            text=True,
        )
        found = re.findall(r"(\w+\.cpp):(\d+):\d+: error: .*\[([\w-]+)", result.stdout)
        assert result.returncode == bool(found), result.stdout + result.stderr
        return sorted((name, int(line), check) for name, line, check in found)

    return run


def test_files_may_include_the_same_header(tidy):
    assert tidy([INCLUDE] * 3) == []


@pytest.mark.parametrize(
    "fault, check",
    [
        ("int* pointer_N = 0;", "modernize-use-nullptr"),
        (INCLUDE, "readability-duplicate-include"),
        # clang looks for this one only in the main file.
        ("const int unused_N = 1;", "clang-diagnostic-unused-const-variable"),
    ],
)
def test_a_fault_is_found_at_its_line_in_each_file(tidy, fault, check):
    texts = [INCLUDE + "\n" * index + fault.replace("N", str(index)) for index in range(3)]
    assert tidy(texts) == [(name, index + 2, check) for index, name in enumerate(NAMES)]


def test_apart_finds_an_include_that_only_a_neighbour_has(tidy):
    texts = [INCLUDE, "int second() { return shared(); }\n", ""]
    assert tidy(texts) == []
    assert tidy(texts, "--apart") == [("second.cpp", 1, "clang-diagnostic-error")]
