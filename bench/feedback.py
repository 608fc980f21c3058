"""What `redirect_guard_feedback on` adds to an allowed request.

The serving thread pays for each request, and the background threads mostly for time that passes.
So the first is measured in turns, and the second under a load that is never suspended.
"""

import random
import re
import socket
import statistics

from stack.nginx import Nginx
from stack.paths import program
from stack.ports import LOOPBACK
from stack.waiting import DEADLINE_SECONDS

from .load import Load, take_turns
from .report import print_table, spread
from .setups import THIS_BUILD, Setup, Trial, guard, start_checked
from .shapes import JSON
from .throughput import CUSTOMERS, published
from .traffic import Traffic, calls_of

REPORTING = guard("Feedback on", feedback=True)
# The second edge without feedback shows what chance alone gives.
SETUPS = {"off": THIS_BUILD, "on": REPORTING, "off again": THIS_BUILD}
REPORT_SECONDS = 3
COUNTED_REQUESTS = 5000


def serving_times(trial: Trial, traffic: Traffic, rounds: int) -> dict[str, list[float]]:
    """Each round has new processes, since their layout in memory matters as much as feedback."""
    times: dict[str, list[float]] = {name: [] for name in SETUPS}
    order = random.Random(1)
    for _ in range(rounds):
        names = order.sample(list(SETUPS), len(SETUPS))
        edges = {name: start_checked(SETUPS[name], trial) for name in names}
        loads = {name: Load(edge, traffic, len(edges)) for name, edge in edges.items()}
        take_turns(loads.values(), order)
        for name, load in loads.items():
            times[name].append(load.finish().serving_cpu_per_request)
            edges[name].stop()
    return times


def background_shares(trial: Trial, traffic: Traffic, setup: Setup, rounds: int) -> list[float]:
    """As percentages of the serving thread's time."""
    edge = start_checked(setup, trial)
    Load(edge, traffic, REPORT_SECONDS).finish()  # until the table of counts has grown
    results = [Load(edge, traffic, REPORT_SECONDS).finish() for _ in range(rounds)]
    edge.stop()
    return [100 * (each.cpu_per_request / each.serving_cpu_per_request - 1) for each in results]


def send_one_by_one(edge: Nginx, traffic: Traffic) -> None:
    """Each request is one packet, so that NGINX takes the same path for all of them."""
    with socket.create_connection((LOOPBACK, edge.port), DEADLINE_SECONDS) as wire:
        for request in random.Random(1).choices(traffic.requests(), k=COUNTED_REQUESTS):
            wire.sendall(request)
            if not wire.recv(4096).startswith(b"HTTP/1.1 200"):
                raise RuntimeError(f"this was not allowed: {request!r}")


def serving_instructions(trial: Trial, traffic: Traffic, setup: Setup) -> float:
    """For each request, in NGINX's event loop and outside the kernel."""
    edge = start_checked(setup, trial)
    edge.stop()
    (counts := edge.folder / "counts").mkdir()
    counts.chmod(0o777)
    edge.launcher = [
        program("valgrind"), "--tool=callgrind", "--vgdb=no", f"--callgrind-out-file={counts}/%p",
        "--toggle-collect=ngx_process_events_and_timers",
    ]
    edge.start()
    [worker] = edge.worker_pids()
    send_one_by_one(edge, traffic)
    edge.stop()
    total = re.search(r"totals: (\d+)", (counts / str(worker)).read_text())[1]
    return int(total) / COUNTED_REQUESTS


def print_serving_times(trial: Trial, traffic: Traffic, rounds: int) -> None:
    times = serving_times(trial, traffic, rounds)
    print_table(
        f"The serving thread's time, {CUSTOMERS:,} organizations",
        ["Feedback", "CPU, µs", "Added, %"],
        [
            [name, spread(own, 2),
             spread((100 * (this / off - 1) for this, off in zip(own, times["off"])), 2)]
            for name, own in times.items()
        ],
    )


def print_exact_costs(trial: Trial, traffic: Traffic, rounds: int) -> None:
    setups = THIS_BUILD, REPORTING
    off, on = (serving_instructions(trial, traffic, setup) for setup in setups)
    idle, busy = (background_shares(trial, traffic, setup, rounds) for setup in setups)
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
    with published() as (stack, customers):
        trial = Trial(stack, customers, JSON)
        traffic = Traffic.write(stack.folder / "traffic", JSON, calls_of(JSON, customers))
        print_exact_costs(trial, traffic, rounds)
        print_serving_times(trial, traffic, rounds)
