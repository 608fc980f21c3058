"""Which packages the scripts ask for. The package manager itself is replaced by stand-ins."""

import os
import shutil
import subprocess

import pytest

from stack.paths import PROJECT

PACKAGES = "# A comment\n[build]\ncmake\ng++\n\n[run]\nnginx\n\n[lint]\nflake8\n"


@pytest.fixture
def install(tmp_path):
    scripts = shutil.copytree(PROJECT / "scripts", tmp_path / "scripts")
    (scripts / "packages.txt").write_text(PACKAGES)

    def stand_in(path, script):
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)

    stand_in(scripts / "lib" / "install-quietly", 'echo "asked for $*"')
    stand_in(tmp_path / "sudo", 'exec "$@"')

    def run(groups, states):
        stand_in(tmp_path / "dpkg-query", "".join(f"echo {state}\n" for state in states))
        return subprocess.check_output(
            ["bash", "-ec", f"source scripts/lib/project.sh; install_packages {groups}"],
            cwd=tmp_path,
            env={"PATH": f"{tmp_path}:{os.environ['PATH']}"},
            text=True,
        )

    return run


def test_only_what_the_groups_lack_is_announced_and_installed(install):
    said, asked = install("build run", ["installed cmake", "config-files nginx"]).splitlines()
    assert said.endswith(": g++ nginx")
    assert asked == "asked for g++ nginx"


def test_nothing_happens_when_all_is_there(install):
    assert install("build", ["installed cmake", "installed g++"]) == ""
