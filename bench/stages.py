"""Each stage alone, with Google Benchmark."""

import json
import subprocess
from collections import defaultdict

from stack.paths import BUILD

from .report import print_table, spread

REPETITIONS = 5


def run(_rounds: int) -> None:
    command = [
        BUILD / "bin" / "micro_benchmarks",
        f"--benchmark_repetitions={REPETITIONS}",
        "--benchmark_enable_random_interleaving=true",
        "--benchmark_min_time=0.1",
        "--benchmark_format=json",
    ]
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    times: dict[str, list[float]] = defaultdict(list)
    allocations: dict[str, str] = defaultdict(str)
    for result in sorted(json.loads(output)["benchmarks"], key=lambda each: each["run_name"]):
        if result.get("error_occurred"):
            raise RuntimeError(f"{result['name']}: {result['error_message']}")
        if result["run_type"] == "iteration":
            times[result["name"]].append(result["cpu_time"])
            allocations[result["name"]] = str(result.get("allocations", ""))
    print_table(
        "Stages",
        ["Benchmark", "ns", "Allocations"],
        [[name, spread(values, 1), allocations[name]] for name, values in times.items()],
    )
