"""Drives one NGINX worker with wrk, each on a core of its own, and measures the worker."""

import ctypes
import json
import os
import random
import signal
import subprocess
import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from stack.nginx import Nginx

from .traffic import Traffic

SCRIPT = Path(__file__).parent / "load.lua"
CONNECTIONS = 32
TURN_SECONDS = 0.05
WORKER_CORE, CLIENT_CORE = min(os.sched_getaffinity(0)), max(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Round:
    """Times are in microseconds."""

    cpu_per_request: float
    serving_cpu_per_request: float
    requests_per_second: float
    p50: float
    p99: float
    p999: float


def cpu_seconds(pid: int) -> float:
    """Of all the process's threads, those that have ended too."""
    clock = ctypes.c_int()
    if error := ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)):
        raise OSError(error, os.strerror(error))
    return time.clock_gettime(clock.value)


def serving_cpu_seconds(pid: int) -> float:
    """Of the main thread, from the scheduler's nanosecond count."""
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


def pin(pid: int, core: int) -> None:
    """Binds the main thread, as worker_cpu_affinity does."""
    os.sched_setaffinity(pid, {core})


class Load:
    """Runs in the background from its creation until `finish`."""

    def __init__(
        self, nginx: Nginx, traffic: Traffic, seconds: int, refused: bool = False, pause_ms: int = 0
    ) -> None:
        """With no pause between a connection's requests, the load is all that wrk can give."""
        self._refused = refused
        self._pids = nginx.worker_pids()
        self._cpu_before = sum(map(cpu_seconds, self._pids))
        self._serving_cpu_before = sum(map(serving_cpu_seconds, self._pids))
        wrk = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}", "-s", str(SCRIPT), nginx.url]
        self._wrk = subprocess.Popen(
            ["taskset", "-c", str(CLIENT_CORE), *wrk, "--", str(traffic.file), str(pause_ms)],
            stdout=subprocess.PIPE,
            text=True,
        )

    @property
    def running(self) -> bool:
        return self._wrk.poll() is None

    def suspend(self) -> None:
        self._wrk.send_signal(signal.SIGSTOP)

    def resume(self) -> None:
        self._wrk.send_signal(signal.SIGCONT)

    def finish(self) -> Round:
        output = self._wrk.communicate()[0]
        cpu = sum(map(cpu_seconds, self._pids)) - self._cpu_before
        serving_cpu = sum(map(serving_cpu_seconds, self._pids)) - self._serving_cpu_before
        result = json.loads(output.splitlines()[-1])
        if result["failed"] or result["refused"] != (result["requests"] if self._refused else 0):
            raise RuntimeError(f"not every request got the right answer:\n{output}")
        return Round(
            cpu_per_request=1e6 * cpu / result["requests"],
            serving_cpu_per_request=1e6 * serving_cpu / result["requests"],
            requests_per_second=1e6 * result["requests"] / result["microseconds"],
            p50=result["p50"],
            p99=result["p99"],
            p999=result["p999"],
        )


def take_turns(loads: Collection[Load], order: random.Random) -> None:
    """Runs one load at a time, briefly, so that a machine's slow spells fall on all alike.

    Of their rounds, only the CPU per request keeps its meaning.
    """
    try:
        for load in loads:
            load.suspend()
        while running := [load for load in loads if load.running]:
            for load in order.sample(running, len(running)):
                load.resume()
                time.sleep(TURN_SECONDS)
                load.suspend()
    finally:
        for load in loads:
            load.resume()
