"""A process that cleans up after a stack whose owner was killed.

It reads the ids of process groups from a pipe, which closes however the owner ends. The kernel's
parent-death signal would not do: it follows a thread, and does not reach NGINX's workers.
"""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path


class Warden:
    """Ends the watched process groups and removes `folder` once closed or orphaned."""

    def __init__(self, folder: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def watch(self, group: int) -> None:
        self._process.stdin.write(b"watch %d\n" % group)

    def forget(self, group: int) -> None:
        self._process.stdin.write(b"forget %d\n" % group)

    def close(self) -> None:
        self._process.stdin.close()
        self._process.wait()


def kill_group(group: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)


def main(folder: str) -> None:
    groups: set[int] = set()
    for line in sys.stdin:
        order, group = line.split()
        (groups.add if order == "watch" else groups.discard)(int(group))
    for orphan in groups:
        kill_group(orphan)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    main(sys.argv[1])
