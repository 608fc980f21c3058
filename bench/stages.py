"""Each stage alone, with Google Benchmark."""

import json
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stack.paths import MODULE

from .builds import Build
from .report import print_table, spread

REPETITIONS = 5
THIS_BUILD = Build("This build", MODULE)
# The verdicts that need no grant, which every build can give.
COMPARED = "^verdict/(allowed|refused_domain|refused_path)/(warm/|cold/(1000|1000000)$)"


def measure(program: Path, repetitions: int, names: str = ".") -> Iterator[dict[str, Any]]:
    command = [
        program,
        f"--benchmark_filter={names}",
        f"--benchmark_repetitions={repetitions}",
        "--benchmark_enable_random_interleaving=true",
        "--benchmark_min_time=0.1",
        "--benchmark_format=json",
    ]
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    for result in sorted(json.loads(output)["benchmarks"], key=lambda each: each["run_name"]):
        if result.get("error_occurred"):
            raise RuntimeError(f"{result['name']}: {result['error_message']}")
        if result["run_type"] == "iteration":
            yield result


def compare(rounds: int, beside: Build) -> None:
    """The two builds take turns to go first, and a ratio is of two times from one round."""
    times: dict[str, dict[Build, list[float]]] = defaultdict(lambda: defaultdict(list))
    for turn in range(rounds):
        for build in (THIS_BUILD, beside) if turn % 2 else (beside, THIS_BUILD):
            for result in measure(build.micro_benchmarks, 1, COMPARED):
                times[result["name"]][build].append(result["cpu_time"])
    rows = []
    for name, by_build in times.items():
        ours, theirs = by_build[THIS_BUILD], by_build[beside]
        ratios = [one / other for one, other in zip(ours, theirs, strict=True)]
        rows.append([name, spread(ours, 1), spread(theirs, 1), spread(ratios, 2)])
    header = ["Benchmark", f"{THIS_BUILD.name}, ns", f"{beside.name}, ns", "Ratio"]
    print_table("Verdicts beside another build", header, rows)


def run(rounds: int, beside: Build | None = None) -> None:
    times: dict[str, list[float]] = defaultdict(list)
    allocations: dict[str, str] = defaultdict(str)
    for result in measure(THIS_BUILD.micro_benchmarks, REPETITIONS):
        times[result["name"]].append(result["cpu_time"])
        allocations[result["name"]] = str(result.get("allocations", ""))
    print_table(
        "Stages",
        ["Benchmark", "ns", "Allocations"],
        [[name, spread(values, 1), allocations[name]] for name, values in times.items()],
    )
    if beside is not None:
        compare(rounds, beside)
