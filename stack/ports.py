"""Loopback ports that no other stack on this machine will pick."""

import random
import socket
from collections.abc import Iterator
from contextlib import contextmanager

LOOPBACK = "127.0.0.1"
# Below the ephemeral range, so that no outgoing connection takes a port while its server is down.
PORTS = range(15000, 32000)
ATTEMPTS = 200


@contextmanager
def reserved_port() -> Iterator[int]:
    """A free TCP and UDP port.

    The lock is an abstract Unix socket: it is shared by all users, and dies with its process.
    """
    for port in random.SystemRandom().sample(PORTS, ATTEMPTS):
        with socket.socket(socket.AF_UNIX) as lock:
            try:
                lock.bind(f"\0redirect-guard-port-{port}")
                for kind in (socket.SOCK_STREAM, socket.SOCK_DGRAM):
                    with socket.socket(socket.AF_INET, kind) as trial:
                        trial.bind((LOOPBACK, port))
            except OSError:
                continue
            yield port
            return
    raise OSError(f"no free port in {PORTS}")


def accepts_connections(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0
