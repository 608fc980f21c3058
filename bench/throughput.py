"""What a request costs in NGINX, with each way of checking it."""

import random
import statistics

from stack import Stack

from . import chart, fleet
from .load import Load, Round
from .peers import AUTH_REQUEST, LUA_DICTIONARY, LUA_REDIS
from .report import print_table, spread
from .setups import BARE, BY_KEY, BY_ORGANIZATION, Setup, start_checked

CUSTOMERS = 100_000
SETUPS = [BARE, BY_ORGANIZATION, BY_KEY, LUA_DICTIONARY, LUA_REDIS, AUTH_REQUEST]


def measure(rounds: int) -> dict[Setup, list[Round]]:
    results: dict[Setup, list[Round]] = {setup: [] for setup in SETUPS}
    with Stack() as stack:
        fleet.start_sidecar(stack, CUSTOMERS, keys=True)
        edges = {setup: start_checked(setup, stack, CUSTOMERS) for setup in SETUPS}
        order = random.Random(1)
        for _ in range(1 + rounds):
            for setup in order.sample(SETUPS, len(SETUPS)):
                results[setup].append(Load(edges[setup], CUSTOMERS, 1, setup.caller).finish())
    # The first round only warms up.
    return {setup: measured[1:] for setup, measured in results.items()}


def row(name: str, rounds: list[Round], bare: list[Round]) -> list[str]:
    """Compares each round with the bare one that ran beside it."""
    pairs = [(own.cpu_per_request, other.cpu_per_request) for own, other in zip(rounds, bare)]
    latencies = zip(*((each.p50, each.p99, each.p999) for each in rounds))
    return [
        name,
        spread((own for own, _ in pairs), 2),
        spread((own - other for own, other in pairs), 2),
        spread((other / own for own, other in pairs), 3),
        f"{statistics.median(each.requests_per_second for each in rounds):,.0f}",
        " / ".join(f"{statistics.median(values):,.0f}" for values in latencies),
    ]


def run(rounds: int) -> None:
    results = measure(rounds)
    print_table(
        f"Through NGINX, {CUSTOMERS:,} domains",
        ["Set-up", "CPU, µs", "Added, µs", "Share of bare", "Requests/s", "p50 / p99 / p99.9, µs"],
        [row(setup.name, results[setup], results[BARE]) for setup in SETUPS],
    )
    bare = [each.cpu_per_request for each in results[BARE]]
    added = {
        setup.name: statistics.median(own.cpu_per_request - base for own, base in zip(each, bare))
        for setup, each in results.items()
    }
    print(f"\nThe chart for docs/ is in {chart.draw(added, statistics.median(bare))}.")
