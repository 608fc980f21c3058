"""Another build of the module: a file, or a commit that is built here."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from stack.commits import build_commit
from stack.paths import MODULE, PROJECT


class NoBuild(Exception):
    pass


@dataclass(frozen=True)
class Build:
    name: str
    module: Path

    @property
    def micro_benchmarks(self) -> Path:
        return self.module.parent / "bin" / "micro_benchmarks"


def find(commit_or_file: str, *, benchmarks: bool = False) -> Build:
    if Path(commit_or_file).is_file():
        return Build(commit_or_file, Path(commit_or_file).resolve())
    revision = f"{commit_or_file}^{{commit}}"
    lookup = ["git", "rev-parse", "--quiet", "--verify", "--short", "--end-of-options", revision]
    commit = subprocess.run(lookup, cwd=PROJECT, stdout=subprocess.PIPE, text=True).stdout.strip()
    if not commit:
        raise NoBuild(f"{commit_or_file!r} is neither a file nor a commit")
    try:
        return Build(commit, build_commit(commit, benchmarks=benchmarks) / MODULE.name)
    except subprocess.CalledProcessError as error:
        raise NoBuild(f"the module of {commit} does not build: {error}") from None
