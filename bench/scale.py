"""How the sidecar's work, and the edge's memory, grow from 100,000 to 1,000,000 domains."""

import os
import re
import sqlite3
import subprocess
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from stack import Stack
from stack.nginx import Nginx
from stack.paths import SIDECAR
from stack.sidecar import Sidecar

from . import fleet
from .report import print_table
from .setups import GUARD, start_edge

SIZES = (100_000, 1_000_000)
WORKERS = 4
TOKEN = "0123456789abcdef" * 2
MEBIBYTE = 1 << 20


def seconds_until(condition: Callable[[], bool], start: float, pause: float = 0.01) -> float:
    while not condition():
        time.sleep(pause)
    return time.perf_counter() - start


def peak_mebibytes(pid: int) -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def measure_import(stack: Stack, sidecar: Sidecar, size: int) -> dict[str, float]:
    file = fleet.write_import_file(stack.folder / "fleet.csv", size, TOKEN)
    start = time.perf_counter()
    command = [SIDECAR, "import", "--config", sidecar.write_config(), file]
    with subprocess.Popen(command, env=sidecar.environment, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError("the import failed")
    return {"Import, s": time.perf_counter() - start, "Import, MiB": usage.ru_maxrss / 1024}


def measure_start(stack: Stack, sidecar: Sidecar) -> dict[str, float]:
    def seconds_to_ready() -> float:
        start = time.perf_counter()
        sidecar.start()
        return seconds_until(lambda: sidecar.operator.get("/readyz").status == 200, start)

    usual = seconds_to_ready()
    sidecar.stop()
    stack.redis.client().flushall()
    return {
        "Sidecar start, s": usual,
        "Sidecar start with Redis empty, s": seconds_to_ready(),
        "Sidecar start with Redis empty, MiB": peak_mebibytes(sidecar.pid),
        "Redis, MiB": stack.redis.client().info("memory")["used_memory"] / MEBIBYTE,
    }


def workers_bytes(nginx: Nginx) -> int:
    """All that the workers hold, heaps included. A page that they share counts once."""
    maps = (Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in nginx.worker_pids())
    return 1024 * sum(int(re.findall(r"^Pss:\s*(\d+)", text, re.M)[0]) for text in maps)


def measure_edge(stack: Stack, size: int) -> dict[str, float]:
    start = time.perf_counter()
    nginx = start_edge(stack, f"{GUARD} empty_gif;", workers=WORKERS)
    fetched = time.perf_counter() - start
    time.sleep(2)
    stored = sum(file.stat().st_size for file in nginx.cache.iterdir())
    bare = start_edge(stack, "empty_gif;", workers=WORKERS)
    added = workers_bytes(nginx) - workers_bytes(bare)
    figures = {
        "Edge start with an empty cache, s": fetched,
        "Cache folder, bytes a domain": stored / size,
        "Cache folder, MiB": stored / MEBIBYTE,
        f"Memory of {WORKERS} workers, above bare ones, MiB": added / MEBIBYTE,
    }
    nginx.stop()
    bare.stop()
    return figures


def measure_listing(sidecar: Sidecar, size: int) -> dict[str, float]:
    start = time.perf_counter()
    operator, listed, cursor = sidecar.operator, 0, ""
    while cursor is not None:
        page = operator.get("/v1/orgs?limit=500" + (cursor and f"&cursor={cursor}")).data
        listed, cursor = listed + len(page["organizations"]), page["next_cursor"]
    if listed != size:
        raise RuntimeError(f"listed {listed} of {size} organizations")
    return {"Listing every organization, s": time.perf_counter() - start}


def measure_sweep(sidecar: Sidecar, size: int) -> dict[str, float]:
    sidecar.stop()
    with closing(sqlite3.connect(sidecar.folder / "guard.db", isolation_level=None)) as database:

        def count(condition: str) -> int:
            return database.execute(f"SELECT COUNT(*) FROM domains WHERE {condition}").fetchone()[0]

        # Overdue in the order of their schedule, as after a day's outage.
        database.execute("UPDATE domains SET next_check_at = next_check_at - 2 * 86400000")
        begun = int(1000 * time.time())
        start = time.perf_counter()
        sidecar.start()
        overdue = f"SELECT 1 FROM domains WHERE next_check_at < {begun} LIMIT 1"
        seconds = seconds_until(lambda: not database.execute(overdue).fetchone(), start, 0.2)
        time.sleep(2)
        if count(f"last_checked_at >= {begun} AND consecutive_misses = 0") != size:
            raise RuntimeError("not every domain was found again")
    return {"Recheck sweep, s": seconds, "Recheck sweep, MiB": peak_mebibytes(sidecar.pid)}


def measure(size: int) -> dict[str, float]:
    with Stack() as stack:
        stack.unbound.publish_everywhere("com", f"redirect-guard-verification={TOKEN}")
        sidecar = stack.sidecar(stack.unbound.sidecar_settings, start=False)
        return {
            **measure_import(stack, sidecar, size),
            **measure_start(stack, sidecar),
            **measure_edge(stack, size),
            **measure_listing(sidecar, size),
            **measure_sweep(sidecar, size),
        }


def run(_rounds: int) -> None:
    small, large = map(measure, SIZES)
    print_table(
        "Growth, one run each",
        ["Measure", *(f"{size:,} domains" for size in SIZES), "Ratio"],
        [
            [name, f"{small[name]:,.2f}", f"{large[name]:,.2f}", f"{large[name] / small[name]:.1f}"]
            for name in small
        ],
    )
