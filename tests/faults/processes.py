"""What the kernel says of a server's processes."""

import re
from collections import Counter
from pathlib import Path


def mappings(pid):
    return Path(f"/proc/{pid}/maps").read_text().splitlines()


def usage(pids):
    """Totals of threads, open files, mappings and private memory in KiB."""
    total = Counter()
    for pid in pids:
        status = Path(f"/proc/{pid}/status").read_text()
        total.update(
            threads=int(re.search(r"Threads:\s*(\d+)", status)[1]),
            files=len(list(Path(f"/proc/{pid}/fd").iterdir())),
            mappings=len(mappings(pid)),
            memory=int(re.search(r"RssAnon:\s*(\d+)", status)[1]),
        )
    return total


def fetching_worker(nginx):
    """The worker that has the cache folder's lock, or None."""
    holders = re.findall(r"FLOCK\s+ADVISORY\s+WRITE\s+(\d+)", Path("/proc/locks").read_text())
    return next(iter(nginx.worker_pids() & set(map(int, holders))), None)
