"""How soon a change reaches every worker, and what changes cost the requests around them."""

import json
import statistics
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from http.client import HTTPConnection

from stack import Stack
from stack.admin import PATTERNS
from stack.nginx import STATUS, WORKER_HEADER, Nginx
from stack.ports import LOOPBACK
from stack.redis_server import RedisServer
from stack.sidecar import Sidecar

from . import fleet
from .load import Load
from .report import print_table, spread
from .setups import GUARD, start_edge
from .shapes import JSON, SESSIONS
from .traffic import Call, Traffic

SIZES = (10_000, 1_000_000)
WORKERS = 2
CHANGES_PER_SECOND = 100
# About 10,000 requests a second, which leaves room on two cores for all that makes the changes.
PAUSE_MS = 3
ROUND_SECONDS = 2
CALLERS = 10_000
GUARDED = f"{GUARD} empty_gif;"


class Changer:
    """Registers a new pattern for the next customer, through the admin API."""

    def __init__(self, sidecar: Sidecar, customers: int) -> None:
        self._port = sidecar.port
        self._token = sidecar.operator.token
        self._customers = customers
        self._count = 0

    def change(self) -> tuple[int, str]:
        """Returns the customer, and the URL that is now allowed."""
        self._count += 1
        customer = self._count * 7919 % self._customers
        url = f"https://app.{fleet.DOMAIN % customer}/new-{self._count}"
        headers = {"Authorization": f"Bearer {self._token}", **headers_of(customer)}
        connection = HTTPConnection(LOOPBACK, self._port)
        connection.request("POST", PATTERNS, json.dumps({"pattern": url}), headers)
        if (status := connection.getresponse().status) != 201:
            raise RuntimeError(f"the sidecar answered {status}")
        connection.close()
        return customer, url


def headers_of(customer: int) -> dict[str, str]:
    return {"X-Organization-Id": fleet.ORGANIZATION % customer, "Content-Type": "application/json"}


def traffic_of(stack: Stack, size: int) -> Traffic:
    callers = range(0, size, size // CALLERS)
    calls = (Call(fleet.ORGANIZATION % each, "", fleet.url_of(each)) for each in callers)
    return Traffic.write(stack.folder / "traffic", JSON, calls)


def connect_to_each_worker(nginx: Nginx) -> list[HTTPConnection]:
    connections: dict[str, HTTPConnection] = {}
    while len(connections) < nginx.workers:
        connection = HTTPConnection(LOOPBACK, nginx.port)
        connection.request("GET", STATUS)
        response = connection.getresponse()
        response.read()
        connections[response.headers[WORKER_HEADER]] = connection
    return list(connections.values())


def time_one_change(changer: Changer, workers: list[HTTPConnection]) -> float:
    start = time.perf_counter()
    customer, url = changer.change()
    for worker in workers:
        while True:
            worker.request("GET", SESSIONS, json.dumps({"redirect_url": url}), headers_of(customer))
            response = worker.getresponse()
            response.read()
            if response.status == 200:
                break
            time.sleep(0.0002)
    return 1000 * (time.perf_counter() - start)


def report_change_latency(fleets: dict[int, tuple[Stack, Changer]], rounds: int) -> None:
    edges = {
        size: start_edge(stack, GUARDED, workers=WORKERS, name_workers=True)
        for size, (stack, _) in fleets.items()
    }
    times: dict[int, list[float]] = defaultdict(list)
    for _ in range(rounds):
        for size, (stack, changer) in fleets.items():
            workers = connect_to_each_worker(edges[size])
            load = Load(edges[size], traffic_of(stack, size), 1, pause_ms=PAUSE_MS)
            while load.running:
                times[size].append(time_one_change(changer, workers))
            load.finish()
    for edge in edges.values():
        edge.stop()
    print_table(
        f"From an admin request to the new verdict at {WORKERS} workers, under load",
        ["Domains", "Changes", "Median, ms", "p99, ms"],
        [
            [f"{size:,}", f"{len(each):,}", spread(each, 1), f"{percentile_99(each):.1f}"]
            for size, each in times.items()
        ],
    )


def percentile_99(values: list[float]) -> float:
    return statistics.quantiles(values, n=100)[-1]


def change_steadily(changer: Changer, load: Load) -> None:
    due = time.perf_counter()
    while load.running:
        changer.change()
        due += 1 / CHANGES_PER_SECOND
        time.sleep(max(0.0, due - time.perf_counter()))
    if time.perf_counter() - due > ROUND_SECONDS / 10:
        print(f"A round fell behind {CHANGES_PER_SECOND} changes a second.")


class WholeSnapshots:
    """Publishes into Redis database 1, which edges see only once it is swapped into 0."""

    def __init__(self, stack: Stack, sidecar: Sidecar) -> None:
        self._redis = stack.redis.client()
        self._sidecar = sidecar
        self._file = fleet.write_import_file(stack.folder / "one.csv", 1)
        sidecar.stop()
        sidecar.settings["redis"] = f"{stack.redis.url}/1"

    def prepare(self) -> None:
        self._redis.select(1)
        self._redis.flushdb()
        self._redis.select(0)
        self._sidecar.run("import", self._file, check=True)

    def release(self, _load: Load) -> None:
        self._redis.swapdb(0, 1)
        self._redis.publish("redirect-guard:version", "")


def version_of(nginx: Nginx) -> int:
    return nginx.request(STATUS).data["version"]


def report_tail_latency(stack: Stack, sidecar: Sidecar, changer: Changer, rounds: int) -> None:
    """The quiet edge has no Redis, and runs beside the same work as the one that follows it."""
    size = SIZES[-1]
    traffic = traffic_of(stack, size)
    frozen = stack.add(RedisServer, ["--replicaof", LOOPBACK, str(stack.redis.port)])
    quiet = start_edge(stack, GUARDED, redis_url=frozen.url)
    frozen.stop()
    following = start_edge(stack, GUARDED)

    def compare(
        name: str,
        count: int,
        work: Callable[[Load], None] | None = None,
        prepare: Callable[[], None] = lambda: None,
    ) -> list[str]:
        p99: dict[Nginx, list[float]] = defaultdict(list)
        for edge in [quiet, following] * count:
            prepare()
            before = version_of(following)
            load = Load(edge, traffic, ROUND_SECONDS, pause_ms=PAUSE_MS)
            if work:
                work(load)
            p99[edge].append(load.finish().p99)
            if work and version_of(following) == before:
                raise RuntimeError(f"the edge did not follow: {name}")
        ratios = [own / other for own, other in zip(p99[following], p99[quiet])]
        return [name, spread(p99[quiet]), spread(p99[following]), spread(ratios, 2)]

    steadily = partial(change_steadily, changer)
    rows = [compare("Nothing", rounds)]
    rows.append(compare(f"{CHANGES_PER_SECOND} changes a second", rounds, steadily))
    wholes = WholeSnapshots(stack, sidecar)
    # Each round first has to build a snapshot.
    fewer = max(2, rounds // 2)
    rows.append(compare("A whole snapshot loads", fewer, wholes.release, wholes.prepare))
    header = ["Meanwhile", "Quiet edge, µs", "Following edge, µs", "Ratio"]
    print_table(f"p99 of requests, {size:,} domains", header, rows)


def run(rounds: int) -> None:
    with ExitStack() as stacks:
        fleets = {}
        for size in SIZES:
            stack = stacks.enter_context(Stack())
            sidecar = fleet.start_sidecar(stack, size)
            fleets[size] = stack, Changer(sidecar, size)
        report_change_latency(fleets, rounds)
        report_tail_latency(stack, sidecar, fleets[size][1], rounds)
