"""Another build of the module: a file, or a commit that is built here."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from stack.paths import BUILD, MODULE, PROJECT


class NoBuild(Exception):
    pass


@dataclass(frozen=True)
class Build:
    name: str
    module: Path


def find(commit_or_file: str) -> Build:
    if Path(commit_or_file).is_file():
        return Build(commit_or_file, Path(commit_or_file).resolve())
    revision = f"{commit_or_file}^{{commit}}"
    lookup = ["git", "rev-parse", "--quiet", "--verify", "--short", "--end-of-options", revision]
    commit = subprocess.run(lookup, cwd=PROJECT, stdout=subprocess.PIPE, text=True).stdout.strip()
    if not commit:
        raise NoBuild(f"{commit_or_file!r} is neither a file nor a commit")
    try:
        return Build(commit, build_module(commit))
    except subprocess.CalledProcessError as error:
        raise NoBuild(f"the module of {commit} does not build: {error}") from None


def build_module(commit: str) -> Path:
    """The files bear the commit's time, so a second run finds nothing to compile."""
    source = BUILD / "beside" / commit
    output = source / "build"
    source.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "archive", commit], cwd=PROJECT)
    subprocess.run(["tar", "--extract", "--directory", source], input=archive, check=True)
    jobs = os.environ.get("JOBS", "1")
    for arguments in (
        ["-S", source, "-B", output, "-G", "Ninja", "-DREDIRECT_GUARD_SIDECAR=OFF"],
        ["--build", output, "--parallel", jobs, "--target", MODULE.name],
    ):
        # Standard output is for the tables.
        subprocess.run(["cmake", *arguments], stdout=sys.stderr, check=True)
    return output / MODULE.name
