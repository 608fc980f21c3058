"""Builds another commit of the project, to run beside this one."""

import os
import subprocess
import sys
from pathlib import Path

from .paths import BUILD, MODULE, PROJECT, SIDECAR


def build_commit(commit: str, *, sidecar: bool = False, benchmarks: bool = False) -> Path:
    """Returns a build folder that has the module, and the sidecar and micro_benchmarks if asked.

    The files bear the commit's time, so a second run finds nothing to compile.
    """
    source = BUILD / "beside" / commit
    output = source / "build"
    source.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "archive", commit], cwd=PROJECT)
    subprocess.run(["tar", "--extract", "--directory", source], input=archive, check=True)
    targets = [MODULE.name, *([SIDECAR.relative_to(BUILD)] if sidecar else [])]
    targets += ["micro_benchmarks"] if benchmarks else []
    parts = [f"-DREDIRECT_GUARD_SIDECAR={sidecar}", f"-DREDIRECT_GUARD_BENCHMARKS={benchmarks}"]
    for arguments in (
        ["-S", source, "-B", output, "-G", "Ninja", *parts],
        ["--build", output, "--parallel", os.environ.get("JOBS", "1"), "--target", *targets],
    ):
        # Standard output is for a benchmark's tables.
        subprocess.run(["cmake", *arguments], stdout=sys.stderr, check=True)
    return output
