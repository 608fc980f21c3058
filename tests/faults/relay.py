"""A TCP relay in front of Redis that loses what a network might."""

import socket
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler
from threading import Thread

from stack.ports import LOOPBACK
from stack.threaded import TcpServer

NOTICE = b"*3\r\n$7\r\nmessage\r\n"


class Relay:
    def __init__(self, port, redis):
        self.url = f"redis://{LOOPBACK}:{port}"
        self.loses_notices = False
        self.lost_notices = 0
        self._port = port
        self._redis = redis
        self._era = 0

    def forget_connections(self):
        """As a restarted firewall does: the open ones fall silent, and neither end is told."""
        self._era += 1

    @contextmanager
    def serve(self):
        join = self._join

        class Handler(BaseRequestHandler):
            def handle(self):
                join(self.request)

        with TcpServer((LOOPBACK, self._port), Handler) as server:
            Thread(target=server.serve_forever, args=(0.02,)).start()
            try:
                yield self
            finally:
                server.shutdown()

    def _join(self, client):
        era = self._era
        with suppress(OSError), socket.create_connection((LOOPBACK, self._redis.port)) as redis:
            Thread(target=self._carry, args=(redis, client, era), daemon=True).start()
            self._carry(client, redis, era)
            redis.shutdown(socket.SHUT_RDWR)

    def _carry(self, source, target, era):
        with suppress(OSError):
            while data := source.recv(65536):
                if self.loses_notices and data.startswith(NOTICE) and b"pong" not in data:
                    self.lost_notices += 1
                elif era == self._era:
                    target.sendall(data)
