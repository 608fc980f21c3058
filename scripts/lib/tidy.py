"""Runs clang-tidy for scripts/lint, on the files of each CMake target as one unit.

Nearly all of its time goes to the libraries' headers, which a unit reads once. The files are
pasted together, not included, because some checks look only at the main file.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

CONFIG = Path(__file__).resolve().parents[2] / ".clang-tidy"
CLANG_FLAGS = ("-fno-caret-diagnostics", "-Wno-unknown-warning-option",
               "-Wno-ignored-optimization-argument")
# At any #undef, readability-duplicate-include forgets the includes that it has seen.
SEPARATOR = b"\n#undef REDIRECT_GUARD_NEXT_FILE\n"


@dataclass(frozen=True)
class Target:
    name: str
    command: tuple[str, ...]


@dataclass(frozen=True)
class Unit:
    target: Target
    sources: list[Path]

    def size(self) -> int:
        return sum(source.stat().st_size for source in self.sources)


def compiled_sources(build: Path) -> Iterator[tuple[Path, Target]]:
    for entry in json.loads((build / "compile_commands.json").read_text()):
        *command, _, output, _, _ = shlex.split(entry["command"])  # ... -o OUTPUT -c FILE
        # clang cannot read GCC's precompiled headers.
        if command[-1].endswith("cmake_pch.hxx"):
            del command[-2:]
        target = Target(re.findall(r"CMakeFiles/([^/]+)\.dir/", output)[0], tuple(command))
        names = [entry["file"]]
        if Path(entry["file"]).parent.name == "Unity":
            names = re.findall(r'^#include "(.+)"', Path(entry["file"]).read_text(), re.MULTILINE)
        for name in names:
            yield Path(name).resolve(), target


def plan(build: Path, sources: list[Path], apart: bool) -> list[Unit]:
    """The largest unit comes first, so that no core waits long for the last."""
    targets = dict(compiled_sources(build))
    units: dict[Path | Target, Unit] = {}
    for source in sorted({source.resolve() for source in sources}):
        if source not in targets:
            sys.exit(f"{source}: no CMake target compiles it, so its flags are unknown")
        target = targets[source]
        units.setdefault(source if apart else target, Unit(target, [])).sources.append(source)
    return sorted(units.values(), key=Unit.size, reverse=True)


def paste(sources: list[Path], pasted: Path) -> list[str]:
    """Returns the FILE:LINE that each line of the pasted file came from."""
    texts = [source.read_bytes() + SEPARATOR for source in sources]
    pasted.write_bytes(b"".join(texts))
    return [f"{source}:{line + 1}"
            for source, text in zip(sources, texts) for line in range(text.count(b"\n"))]


def check(unit: Unit, scratch: Path, build: Path) -> tuple[bool, str]:
    """Returns whether the unit passed, and what clang-tidy said."""
    main, places = unit.sources[0], []
    flags = [*unit.target.command[1:], *CLANG_FLAGS]
    if len(unit.sources) > 1:
        main = scratch / (unit.target.name + main.suffix)
        places = paste(unit.sources, main)
        flags += sorted({f"-iquote{source.parent}" for source in unit.sources})
    result = subprocess.run(
        ["clang-tidy", "--quiet", f"--config-file={CONFIG}", main, "--", *flags],
        cwd=build, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
    report = result.stdout
    if places:
        report = re.sub(re.escape(str(main)) + r":(\d+)",
                        lambda place: places[int(place[1]) - 1], report)
    if result.returncode < 0:
        report += f"clang-tidy ended with signal {-result.returncode} on {main}\n"
    return result.returncode == 0, report


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--apart", action="store_true", help="check each file alone")
    parser.add_argument("sources", type=Path, nargs="+")
    arguments = parser.parse_args()

    build = arguments.build.resolve()
    units = plan(build, arguments.sources, arguments.apart)
    failures = 0
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.jobs) as pool:
        for passed, report in pool.map(lambda unit: check(unit, Path(scratch), build), units):
            print(report, end="", flush=True)
            failures += not passed
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
