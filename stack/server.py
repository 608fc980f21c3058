"""What every server process shares: a folder, a port, a log, and a sure end."""

import os
import re
import signal
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .ports import LOOPBACK, accepts_connections
from .waiting import DEADLINE_SECONDS, wait_until
from .warden import Warden, kill_group

COMPLAINT = re.compile(
    r"\[(alert|emerg|crit)\]|exited on signal|Sanitizer|runtime error:|terminate called"
)


@dataclass(frozen=True)
class Site:
    """What a stack lends to one server."""

    folder: Path
    warden: Warden
    reserve_port: Callable[[], int]


class Server(ABC):
    """Keeps its port and files from one start to the next, so a test can take it down and back."""

    def __init__(self, site: Site) -> None:
        self.folder = site.folder
        self.port = site.reserve_port()
        self.address = f"{LOOPBACK}:{self.port}"
        # The user's own settings must not reach a server under test.
        self.environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("REDIRECT_GUARD_", "PG"))
            and not name.lower().endswith("_proxy")
        }
        self._warden = site.warden
        self._process: subprocess.Popen[bytes] | None = None
        self._log_file = self.folder / "log"
        self._log_file.touch()
        self._log_checked = 0
        self._expected: list[str] = []
        self._bad_exits: list[str] = []

    @abstractmethod
    def command(self) -> list[str | Path]:
        """Runs the server in the foreground."""

    def is_ready(self) -> bool:
        return accepts_connections(self.port)

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def log(self) -> str:
        return self._log_file.read_text(errors="replace")

    def start(self) -> None:
        if self._process is not None:
            raise RuntimeError(f"{self.folder.name} is running already")
        with self._log_file.open("ab") as log:
            self._process = subprocess.Popen(
                self.command(),
                cwd=self.folder,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._warden.watch(self.pid)
        wait_until(lambda: self._has_exited() or self.is_ready(), f"{self.folder.name} to start")
        if self._has_exited():
            raise RuntimeError(f"{self.folder.name} exited with {self._reap()}:\n{self.log}")

    def stop(self) -> None:
        if self._process is None:
            return
        self.signal(signal.SIGTERM)
        self.signal(signal.SIGCONT)
        try:
            self._process.wait(DEADLINE_SECONDS)
        except subprocess.TimeoutExpired:
            self._bad_exits.append("ignored SIGTERM")
        if (status := self._reap()) not in (0, -signal.SIGTERM):
            self._bad_exits.append(f"exited with {status}")

    def wait(self) -> int:
        """The exit status of a server that has been told to end."""
        self._process.wait(DEADLINE_SECONDS)
        return self._reap()

    def kill(self) -> None:
        """Ends the server and its children with no chance to tidy up."""
        self._reap()

    def restart(self) -> None:
        self.stop()
        self.start()

    def signal(self, number: int) -> None:
        self._process.send_signal(number)

    def expect_complaint(self, pattern: str) -> None:
        """Excuses the log lines that a test provokes on purpose."""
        self._expected.append(pattern)

    def take_complaints(self) -> list[str]:
        """The crashes and grave log lines since the last call."""
        if self._process is not None and self._has_exited():
            self._bad_exits.append(f"exited by itself with {self._reap()}")
        with self._log_file.open("rb") as log:
            log.seek(self._log_checked)
            fresh = log.read()
        self._log_checked += len(fresh)
        found = [*filter(COMPLAINT.search, fresh.decode(errors="replace").splitlines())]
        found += self._bad_exits
        self._bad_exits = []
        return [
            f"{self.folder.name}: {line}"
            for line in found
            if not any(re.search(pattern, line) for pattern in self._expected)
        ]

    def _has_exited(self) -> bool:
        return self._process.poll() is not None

    def _reap(self) -> int:
        process, self._process = self._process, None
        kill_group(process.pid)
        self._warden.forget(process.pid)
        return process.wait()
