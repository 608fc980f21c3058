"""Runs the benchmarks that are named, or all of them, and prints their tables."""

import argparse
from functools import partial

from . import builds, changes, feedback, scale, stages, throughput
from .shapes import SHAPES

PARTS = {
    "stages": stages.run,
    "throughput": throughput.run,
    "feedback": feedback.run,
    "changes": changes.run,
    "scale": scale.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"one of: {', '.join(PARTS)}")
    parser.add_argument("--rounds", type=int, default=12, help="interleaved rounds (default: 12)")
    parser.add_argument(
        "--beside",
        metavar="COMMIT-OR-FILE",
        help="another build of the module, for stages and throughput to measure in the same rounds;"
        " a file's path starts at the top of the project",
    )
    parser.add_argument(
        "--shape",
        action="append",
        choices=SHAPES,
        help="a request for throughput to measure, which may be repeated (default: all)",
    )
    parser.add_argument("--no-peers", action="store_true", help="leave out Lua, njs and the rest")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(PARTS) or arguments.rounds < 2:
        parser.error(f"the parts are {', '.join(PARTS)}, and a spread needs at least 2 rounds")
    chosen = {name: PARTS[name] for name in arguments.parts or PARTS}
    if "throughput" in chosen:
        shapes, peers = arguments.shape or list(SHAPES), not arguments.no_peers
        chosen["throughput"] = partial(throughput.run, shapes=shapes, peers=peers)
    if arguments.beside is not None:
        comparing = chosen.keys() & {"stages", "throughput"}
        if not comparing:
            parser.error("only stages and throughput measure a build --beside this one")
        try:
            beside = builds.find(arguments.beside, benchmarks="stages" in comparing)
        except builds.NoBuild as error:
            parser.error(str(error))
        if "stages" in comparing and not beside.micro_benchmarks.is_file():
            parser.error(f"stages needs {beside.micro_benchmarks}")
        chosen |= {name: partial(chosen[name], beside=beside) for name in comparing}
    for run in chosen.values():
        run(arguments.rounds)


main()
