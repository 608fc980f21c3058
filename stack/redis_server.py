"""Redis, with nothing kept on disk: a restart empties it."""

from collections.abc import Sequence
from pathlib import Path

import redis

from .paths import program
from .ports import LOOPBACK
from .server import Server, Site
from .waiting import DEADLINE_SECONDS


class RedisServer(Server):
    def __init__(self, site: Site, options: Sequence[str] = ()) -> None:
        super().__init__(site)
        self.url = f"redis://{self.address}"
        self.options = list(options)

    def command(self) -> list[str | Path]:
        listen = ["--bind", LOOPBACK, "--port", str(self.port)]
        return [program("redis-server"), *listen, "--save", "", *self.options]

    def client(self) -> redis.Redis:
        return redis.Redis(LOOPBACK, self.port, socket_timeout=DEADLINE_SECONDS)
