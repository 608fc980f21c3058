"""What each shape of request costs in NGINX, with each way of checking it."""

import random
import statistics
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from stack import Stack
from stack.nginx import Nginx

from . import chart
from .builds import Build
from .customers import Customer, make_customers, write_import_file
from .load import Load, Round, take_turns
from .peers import AUTH_REQUEST, LUA_DICTIONARY, LUA_REDIS, MAP, NJS
from .report import print_table, spread
from .setups import BARE, THIS_BUILD, Setup, Trial, WrongAnswer, guard, start_checked
from .shapes import JSON, SHAPES, Shape
from .traffic import Traffic, calls_of

CUSTOMERS = 100_000
PEERS = [LUA_DICTIONARY, NJS, MAP]
# They wait for another process, and so are slower than the others whatever the request.
REMOTE_PEERS = [LUA_REDIS, AUTH_REQUEST]

Costs = dict[Setup, list[float]]


class Contest:
    """Some set-ups, all running and checked, and one shape's traffic."""

    def __init__(self, trial: Trial, setups: Sequence[Setup]) -> None:
        self._shape = trial.shape
        calls = calls_of(trial.shape, trial.customers)
        self._traffic = Traffic.write(trial.stack.folder / "traffic", trial.shape, calls)
        self._order = random.Random(1)
        self.edges: dict[Setup, Nginx] = {}
        for setup in (each for each in setups if each.takes(trial.shape)):
            try:
                self.edges[setup] = start_checked(setup, trial)
            except WrongAnswer as error:
                if not setup.may_be_older:
                    raise
                print(f"Left out: {error}", file=sys.stderr)
        self.measure_service(1)  # only to warm up

    def load(self, setup: Setup, seconds: int) -> Load:
        refused = self._shape.refused and setup.checks
        return Load(self.edges[setup], self._traffic, seconds, refused=refused)

    def measure_cpu(self, rounds: int) -> Costs:
        costs: Costs = {setup: [] for setup in self.edges}
        for _ in range(rounds):
            loads = {setup: self.load(setup, len(self.edges)) for setup in self.edges}
            take_turns(loads.values(), self._order)
            for setup, load in loads.items():
                costs[setup].append(load.finish().cpu_per_request)
        return costs

    def measure_service(self, rounds: int) -> dict[Setup, list[Round]]:
        """Rates and latencies need a load that is never suspended."""
        results: dict[Setup, list[Round]] = {setup: [] for setup in self.edges}
        for _ in range(rounds):
            for setup in self._order.sample(list(self.edges), len(self.edges)):
                results[setup].append(self.load(setup, 1).finish())
        return results


@contextmanager
def contest(trial: Trial, setups: Sequence[Setup]) -> Iterator[Contest]:
    """Stops what it has started, so that the next one has the machine to itself."""
    before = len(trial.stack.servers)
    yield Contest(trial, setups)
    for server in trial.stack.servers[before:]:
        server.stop()


@contextmanager
def published(count: int = CUSTOMERS) -> Iterator[tuple[Stack, list[Customer]]]:
    """No sidecar runs, as it would on another machine."""
    customers = make_customers(count)
    with Stack() as stack:
        file = write_import_file(stack.folder / "customers.csv", customers)
        stack.sidecar(start=False).run("import", file, check=True)
        yield stack, customers


def added(costs: Costs, setup: Setup) -> list[float]:
    """Each round's CPU is compared with bare NGINX's in the same round."""
    return [own - bare for own, bare in zip(costs[setup], costs[BARE])]


def shares(costs: Costs, setup: Setup) -> list[float]:
    return [bare / own for own, bare in zip(costs[setup], costs[BARE])]


def compare_setups(trial: Trial, setups: Sequence[Setup], rounds: int) -> Costs:
    with contest(trial, setups) as running:
        costs, service = running.measure_cpu(rounds), running.measure_service(rounds)

    def row(setup: Setup) -> list[str]:
        latencies = zip(*((each.p50, each.p99, each.p999) for each in service[setup]))
        return [
            setup.name,
            spread(costs[setup], 2),
            spread(added(costs, setup), 2),
            spread(shares(costs, setup), 3),
            f"{statistics.median(each.requests_per_second for each in service[setup]):,.0f}",
            " / ".join(f"{statistics.median(values):,.0f}" for values in latencies),
        ]

    print_table(
        f"{trial.shape.name}, {len(trial.customers):,} customers",
        ["Set-up", "CPU, µs", "Added, µs", "Share of bare", "Requests/s", "p50 / p99 / p99.9, µs"],
        map(row, costs),
    )
    charted = [setup for setup in costs if not setup.may_be_older]
    medians = {setup.name: statistics.median(added(costs, setup)) for setup in charted}
    print(f"\nThe chart for docs/ is in {chart.draw(medians, statistics.median(costs[BARE]))}.")
    return costs


def shape_row(shape: Shape, costs: Costs, others: Sequence[Setup]) -> list[str]:
    return [
        shape.name,
        f"{statistics.median(costs[BARE]):.1f}",
        f"{statistics.median(added(costs, THIS_BUILD)):.2f}",
        spread(shares(costs, THIS_BUILD), 3),
        *(
            f"{statistics.median(shares(costs, setup)):.3f}" if setup in costs else ""
            for setup in others
        ),
    ]


def run(
    rounds: int,
    beside: Build | None = None,
    shapes: Sequence[str] = tuple(SHAPES),
    peers: bool = True,
) -> None:
    others = list(PEERS) if peers else []
    if beside:
        twin = guard(beside.name, module=beside.module)
        others.insert(0, replace(twin, may_be_older=True))
    setups = [BARE, THIS_BUILD, *others]
    rows = []
    with published() as (stack, customers):
        for shape in (SHAPES[name] for name in shapes):
            trial = Trial(stack, customers, shape)
            if shape is JSON and peers:
                costs = compare_setups(trial, [*setups, *REMOTE_PEERS], rounds)
            else:
                with contest(trial, setups) as running:
                    costs = running.measure_cpu(rounds)
            rows.append(shape_row(shape, costs, others))
    print_table(
        f"Share of bare NGINX's requests per CPU second, {CUSTOMERS:,} customers",
        ["Request", "Bare, µs", "Added, µs", THIS_BUILD.name, *(setup.name for setup in others)],
        rows,
    )
