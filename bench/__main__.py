"""Runs the benchmarks that are named, or all of them, and prints their tables."""

import argparse

from . import changes, scale, stages, throughput

PARTS = {
    "stages": stages.run,
    "throughput": throughput.run,
    "changes": changes.run,
    "scale": scale.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"one of: {', '.join(PARTS)}")
    parser.add_argument("--rounds", type=int, default=12, help="interleaved rounds (default: 12)")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(PARTS) or arguments.rounds < 2:
        parser.error(f"the parts are {', '.join(PARTS)}, and a spread needs at least 2 rounds")
    for part in arguments.parts or PARTS:
        PARTS[part](arguments.rounds)


main()
