"""A PostgreSQL cluster of its own, quick because it never syncs to disk."""

import os
import secrets
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psycopg2

from .database import query
from .ports import LOOPBACK
from .server import Server, Site

INSTALLED = Path("/usr/lib/postgresql")
SETTINGS = {
    "listen_addresses": LOOPBACK,
    "unix_socket_directories": "",
    "fsync": "off",
    "shared_buffers": "32MB",
    "dynamic_shared_memory_type": "mmap",
}
# This locale orders text as a dictionary does, so that a query which relies on it is found out.
LOCALE = ["--encoding=UTF8", "--locale=C.UTF-8", "--locale-provider=icu", "--icu-locale=en-US"]


def postgres_program(name: str) -> list[str | Path]:
    """The start of a command line. PostgreSQL refuses to run as root."""
    found = sorted(INSTALLED.glob(f"*/bin/{name}"))
    if not found:
        raise FileNotFoundError("PostgreSQL is not installed; see scripts/packages.txt")
    as_nobody = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]
    return [*(as_nobody if os.geteuid() == 0 else []), found[-1]]


class Postgres(Server):
    """Databases belong to the user `guard`, who has a password and no special rights.

    Given a `primary`, it is a standby that streams from that one.
    """

    def __init__(self, site: Site, primary: "Postgres | None" = None) -> None:
        super().__init__(site)
        self.password = primary.password if primary else secrets.token_hex(16)
        self.superuser_url = f"postgresql://postgres:{self.password}@{self.address}/postgres"
        self.data = self.folder / "data"
        self.data.mkdir(0o700)
        password_file = self.folder / "password"
        password_file.touch(0o600)
        password_file.write_text(self.password)
        if os.geteuid() == 0:
            for path in (self.data, password_file):
                shutil.chown(path, "nobody")
        login = ["--username=postgres", "--auth=md5", f"--pwfile={password_file}"]
        if primary:
            source = ["--dbname", primary.superuser_url, "--checkpoint=fast"]
            make = [*postgres_program("pg_basebackup"), *source, "--write-recovery-conf"]
        else:
            make = [*postgres_program("initdb"), *LOCALE, *login]
        subprocess.run(
            [*make, "--no-sync", "--pgdata", self.data],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.DEVNULL,
            check=True,
        )

    def command(self) -> list[str | Path]:
        settings = [f"--{name}={value}" for name, value in SETTINGS.items()]
        return [*postgres_program("postgres"), "-D", self.data, "-p", str(self.port), *settings]

    def is_ready(self) -> bool:
        try:
            return bool(query(self.superuser_url, "SELECT 1"))
        except psycopg2.OperationalError:
            return False

    def stop(self) -> None:
        if self._process is not None:
            # On SIGTERM alone it would wait for its clients to leave.
            self.signal(signal.SIGINT)
        super().stop()

    def crash(self) -> None:
        """Ends every process of the cluster at once, so that the next start has to recover."""
        self.signal(signal.SIGQUIT)
        self.wait()

    def create_database(self, options: str = "") -> str:
        """Returns the address of a new, empty database."""
        if not query(self.superuser_url, "SELECT 1 FROM pg_roles WHERE rolname = 'guard'"):
            query(self.superuser_url, "CREATE USER guard PASSWORD ?", self.password)
        name = f"guard_{secrets.token_hex(6)}"
        query(self.superuser_url, f"CREATE DATABASE {name} OWNER guard {options}")
        return f"postgresql://guard:{self.password}@{self.address}/{name}"

    @contextmanager
    def database(self, options: str = "") -> Iterator[str]:
        """The same, dropped at the end."""
        address = self.create_database(options)
        try:
            yield address
        finally:
            query(self.superuser_url, f"DROP DATABASE {address.rpartition('/')[2]} (FORCE)")
