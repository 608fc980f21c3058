"""Redis, with nothing kept on disk: a restart empties it. And Sentinel, to watch over it."""

from collections.abc import Sequence
from pathlib import Path

import redis

from .paths import program
from .ports import LOOPBACK
from .server import Server, Site
from .waiting import DEADLINE_SECONDS

MASTER_NAME = "guard"


class RedisServer(Server):
    def __init__(self, site: Site, options: Sequence[str] = ()) -> None:
        super().__init__(site)
        self.url = f"redis://{self.address}"
        self.options = list(options)

    def command(self) -> list[str | Path]:
        listen = ["--bind", LOOPBACK, "--port", str(self.port)]
        prompt_replicas = ["--repl-diskless-sync-delay", "0"]
        return [program("redis-server"), *listen, "--save", "", *prompt_replicas, *self.options]

    def client(self, password: str | None = None) -> redis.Redis:
        return redis.Redis(LOOPBACK, self.port, password=password, socket_timeout=DEADLINE_SECONDS)

    def as_master(self) -> list[str]:
        """The options that make another server a replica of this one."""
        return ["--replicaof", LOOPBACK, str(self.port)]


class Sentinel(RedisServer):
    """Watches `master` under MASTER_NAME. `lines` are added to its config."""

    def __init__(self, site: Site, master: RedisServer, lines: Sequence[str] = ()) -> None:
        super().__init__(site)
        self._config = self.folder / "sentinel.conf"
        settings = [
            f"bind {LOOPBACK}",
            f"port {self.port}",
            f"sentinel monitor {MASTER_NAME} {LOOPBACK} {master.port} 1",
            f"sentinel failover-timeout {MASTER_NAME} 3000",
            *lines,
        ]
        self._config.write_text("".join(f"{line}\n" for line in settings))

    def command(self) -> list[str | Path]:
        return [program("redis-server"), self._config, "--sentinel"]
