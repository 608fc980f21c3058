"""What `redirect_guard_feedback on` adds to an allowed request.

The serving thread pays for each request, and the background threads mostly for time that passes.
So the first is measured in turns, and the second under a load that is never suspended.
"""

import json
import random
import re
import socket
import statistics

from stack import Stack
from stack.nginx import Nginx
from stack.paths import program
from stack.ports import LOOPBACK
from stack.waiting import DEADLINE_SECONDS

from . import fleet
from .load import Load, take_turns
from .report import print_table, spread
from .setups import BY_ORGANIZATION, GUARD, SESSIONS, Setup, start_checked, start_edge
from .throughput import CUSTOMERS

REPORTING = Setup("Feedback on", lambda stack, _: start_edge(stack, GUARD, feedback=True))
# The second edge without feedback shows what chance alone gives.
SETUPS = {"off": BY_ORGANIZATION, "on": REPORTING, "off again": BY_ORGANIZATION}
REPORT_SECONDS = 3
COUNTED_REQUESTS = 5000


def serving_times(stack: Stack, rounds: int) -> dict[str, list[float]]:
    """Each round has new processes, since their layout in memory matters as much as feedback."""
    times: dict[str, list[float]] = {name: [] for name in SETUPS}
    order = random.Random(1)
    for _ in range(rounds):
        names = order.sample(list(SETUPS), len(SETUPS))
        edges = {name: start_checked(SETUPS[name], stack, CUSTOMERS) for name in names}
        loads = {name: Load(edge, CUSTOMERS, len(edges)) for name, edge in edges.items()}
        take_turns(loads.values(), order)
        for name, load in loads.items():
            times[name].append(load.finish().serving_cpu_per_request)
            edges[name].stop()
    return times


def background_shares(stack: Stack, setup: Setup, rounds: int) -> list[float]:
    """As percentages of the serving thread's time."""
    edge = start_checked(setup, stack, CUSTOMERS)
    Load(edge, CUSTOMERS, REPORT_SECONDS).finish()  # until the table of counts has grown
    results = [Load(edge, CUSTOMERS, REPORT_SECONDS).finish() for _ in range(rounds)]
    edge.stop()
    return [100 * (each.cpu_per_request / each.serving_cpu_per_request - 1) for each in results]


def send_one_by_one(edge: Nginx) -> None:
    """Each request is one packet, so that NGINX takes the same path for all of them."""
    with socket.create_connection((LOOPBACK, edge.port), DEADLINE_SECONDS) as wire:
        for customer in random.Random(1).choices(range(CUSTOMERS), k=COUNTED_REQUESTS):
            body = json.dumps({"redirect_url": fleet.url_of(customer)})
            wire.sendall(
                f"GET {SESSIONS} HTTP/1.1\r\nHost: edge\r\n"
                f"X-Organization-Id: {fleet.ORGANIZATION % customer}\r\n"
                f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n{body}"
                .encode()
            )
            if not wire.recv(4096).startswith(b"HTTP/1.1 200"):
                raise RuntimeError(f"customer {customer} was not allowed")


def serving_instructions(stack: Stack, setup: Setup) -> float:
    """For each request, in NGINX's event loop and outside the kernel."""
    edge = start_checked(setup, stack, CUSTOMERS)
    edge.stop()
    (counts := edge.folder / "counts").mkdir()
    counts.chmod(0o777)
    edge.launcher = [
        program("valgrind"), "--tool=callgrind", "--vgdb=no", f"--callgrind-out-file={counts}/%p",
        "--toggle-collect=ngx_process_events_and_timers",
    ]
    edge.start()
    [worker] = edge.worker_pids()
    send_one_by_one(edge)
    edge.stop()
    total = re.search(r"totals: (\d+)", (counts / str(worker)).read_text())[1]
    return int(total) / COUNTED_REQUESTS


def print_serving_times(stack: Stack, rounds: int) -> None:
    times = serving_times(stack, rounds)
    print_table(
        f"The serving thread's time, {CUSTOMERS:,} organizations",
        ["Feedback", "CPU, µs", "Added, %"],
        [
            [name, spread(own, 2),
             spread((100 * (this / off - 1) for this, off in zip(own, times["off"])), 2)]
            for name, own in times.items()
        ],
    )


def print_exact_costs(stack: Stack, rounds: int) -> None:
    setups = BY_ORGANIZATION, REPORTING
    off, on = (serving_instructions(stack, setup) for setup in setups)
    idle, busy = (background_shares(stack, setup, rounds) for setup in setups)
    background = statistics.median(busy) - statistics.median(idle)
    print_table(
        f"Feedback, {CUSTOMERS:,} organizations",
        ["Measure", "Off", "On", "Added, %"],
        [
            ["The serving thread's instructions", f"{off:,.0f}", f"{on:,.0f}",
             f"{100 * (on / off - 1):.2f}"],
            ["Other threads' CPU, as % of its", spread(idle, 2), spread(busy, 2),
             f"{background:.2f}"],
        ],
    )


def run(rounds: int) -> None:
    with Stack() as stack:
        # A running sidecar would take in the reports on the two cores that are being measured.
        file = fleet.write_import_file(stack.folder / "fleet.csv", CUSTOMERS)
        stack.sidecar(start=False).run("import", file, check=True)
        print_exact_costs(stack, rounds)
        print_serving_times(stack, rounds)
