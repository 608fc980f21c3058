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


@pytest.fixture
def install_modules(tmp_path):
    shutil.copytree(PROJECT / "scripts", tmp_path / "scripts")
    (tmp_path / "npm").write_text('#!/bin/sh\nmkdir -p node_modules; echo "npm $1"; exit $STATUS\n')
    (tmp_path / "npm").chmod(0o755)

    def run(lock, status=0):
        (tmp_path / "package-lock.json").write_text(lock)
        return subprocess.run(
            ["bash", "-ec", "source scripts/lib/project.sh; install_node_modules"],
            cwd=tmp_path,
            env={"PATH": f"{tmp_path}:{os.environ['PATH']}", "STATUS": str(status)},
            stdout=subprocess.PIPE,
            text=True,
        ).stdout

    return run


def test_node_modules_are_installed_once_for_each_lock(install_modules):
    assert [install_modules(lock) for lock in ("a", "a", "b")] == ["npm ci\n", "", "npm ci\n"]


def test_a_failed_npm_ci_is_tried_again(install_modules):
    install_modules("a", status=1)
    assert install_modules("a") == "npm ci\n"


def test_the_lock_names_no_registry():
    assert '"resolved"' not in (PROJECT / "package-lock.json").read_text()
