"""PgBouncer in transaction mode, set so that a client changes sessions as often as it can."""

import os
from pathlib import Path

from .paths import program
from .ports import LOOPBACK
from .postgres import Postgres
from .server import Server, Site

POOL_SIZE = 3


class PgBouncer(Server):
    def __init__(self, site: Site, postgres: Postgres) -> None:
        super().__init__(site)
        self._postgres = postgres
        users = self.folder / "users"
        users.write_text(f'"guard" "{postgres.password}"\n')
        self._config = self.folder / "pgbouncer.ini"
        settings = [
            "[databases]",
            f"* = host={LOOPBACK} port={postgres.port}",
            "[pgbouncer]",
            f"listen_addr = {LOOPBACK}",
            f"listen_port = {self.port}",
            "unix_socket_dir =",
            "auth_type = md5",
            f"auth_file = {users}",
            "pool_mode = transaction",
            f"default_pool_size = {POOL_SIZE}",
            f"min_pool_size = {POOL_SIZE}",
            "server_round_robin = 1",
            "server_login_retry = 1",
        ]
        self._config.write_text("".join(f"{line}\n" for line in settings))

    def command(self) -> list[str | Path]:
        # It refuses to run as root.
        as_nobody = ["--user", "nobody"] if os.geteuid() == 0 else []
        return [program("pgbouncer"), *as_nobody, self._config]

    def stop(self) -> None:
        # Some releases exit with 1 on SIGTERM, and others wait for their clients.
        if self._process is not None:
            self.kill()

    def pooled(self, address: str) -> str:
        """The address of the same database, by way of this pooler."""
        return address.replace(self._postgres.address, self.address)
