"""What a request costs in NGINX, with each way of checking it."""

import random
import statistics

from stack import Stack
from stack.nginx import Nginx

from . import chart, fleet
from .builds import Build
from .load import Load, Round, take_turns
from .peers import AUTH_REQUEST, LUA_DICTIONARY, LUA_REDIS
from .report import print_table, spread
from .setups import BARE, BY_KEY, BY_ORGANIZATION, Setup, start_checked, twins

CUSTOMERS = 100_000
SETUPS = [BARE, BY_ORGANIZATION, BY_KEY, LUA_DICTIONARY, LUA_REDIS, AUTH_REQUEST]


def measure_cpu(edges: dict[Setup, Nginx], rounds: int) -> dict[Setup, list[float]]:
    results: dict[Setup, list[float]] = {setup: [] for setup in edges}
    order = random.Random(1)
    for _ in range(rounds):
        loads = {
            setup: Load(edge, CUSTOMERS, len(edges), setup.caller) for setup, edge in edges.items()
        }
        take_turns(loads.values(), order)
        for setup, load in loads.items():
            results[setup].append(load.finish().cpu_per_request)
    return results


def measure_service(edges: dict[Setup, Nginx], rounds: int) -> dict[Setup, list[Round]]:
    """Rates and latencies need a load that is never suspended."""
    results: dict[Setup, list[Round]] = {setup: [] for setup in edges}
    order = random.Random(1)
    for _ in range(rounds):
        for setup in order.sample(list(edges), len(edges)):
            results[setup].append(Load(edges[setup], CUSTOMERS, 1, setup.caller).finish())
    return results


def row(name: str, cpu: list[float], bare: list[float], service: list[Round]) -> list[str]:
    """Compares each round's CPU with bare NGINX's in the same round."""
    latencies = zip(*((each.p50, each.p99, each.p999) for each in service))
    return [
        name,
        spread(cpu, 2),
        spread((own - base for own, base in zip(cpu, bare)), 2),
        spread((base / own for own, base in zip(cpu, bare)), 3),
        f"{statistics.median(each.requests_per_second for each in service):,.0f}",
        " / ".join(f"{statistics.median(values):,.0f}" for values in latencies),
    ]


def print_comparison(name: str, pairs: dict[Setup, Setup], cpu: dict[Setup, list[float]]) -> None:
    print_table(
        f"This build beside {name}, round by round",
        ["Set-up", "This CPU, µs", "That CPU, µs", "This − that, µs", "This / that"],
        [
            [
                setup.name,
                spread(cpu[setup], 2),
                spread(cpu[twin], 2),
                spread((this - that for this, that in zip(cpu[setup], cpu[twin])), 2),
                spread((this / that for this, that in zip(cpu[setup], cpu[twin])), 3),
            ]
            for setup, twin in pairs.items()
        ],
    )


def run(rounds: int, beside: Build | None = None) -> None:
    pairs = twins(beside.name, beside.module) if beside else {}
    setups = [*SETUPS, *pairs.values()]
    with Stack() as stack:
        fleet.start_sidecar(stack, CUSTOMERS, keys=True)
        edges = {setup: start_checked(setup, stack, CUSTOMERS) for setup in setups}
        measure_service(edges, 1)  # only to warm up
        cpu, service = measure_cpu(edges, rounds), measure_service(edges, rounds)
    bare = cpu[BARE]
    print_table(
        f"Through NGINX, {CUSTOMERS:,} domains",
        ["Set-up", "CPU, µs", "Added, µs", "Share of bare", "Requests/s", "p50 / p99 / p99.9, µs"],
        [row(setup.name, cpu[setup], bare, service[setup]) for setup in setups],
    )
    if beside:
        print_comparison(beside.name, pairs, cpu)
    added = {
        setup.name: statistics.median(own - base for own, base in zip(cpu[setup], bare))
        for setup in SETUPS
    }
    print(f"\nThe chart for docs/ is in {chart.draw(added, statistics.median(bare))}.")
