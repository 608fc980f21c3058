"""One NGINX in front of every backend, with a location for each mode, backend and field."""

import json
import re
import socket
from dataclasses import dataclass
from itertools import product

from readings import FIELDS, values_read
from stack.nginx import STATUS
from stack.ports import LOOPBACK
from stack.waiting import DEADLINE_SECONDS

# A path under this goes into the backend's query.
CAPTURED = "sso/"

SETTINGS = """
    redirect_guard_pass_types image/* application/octet-stream;
    proxy_http_version 1.1;
    proxy_set_header Connection "";
    keepalive_requests 1000000;
    large_client_header_buffers 4 32k;
    add_header X-Upstream $upstream_addr always;
"""


@dataclass(frozen=True)
class Answer:
    status: int
    forwarded: bool
    values: list


def location(mode, backend, shape):
    return f"""location /{mode}/{backend}/{shape}/ {{
        redirect_guard {mode};
        redirect_guard_org org_acme;
        redirect_guard_field {FIELDS[shape]};
        proxy_pass http://{backend};
        location ~ (?s)/{CAPTURED}(.*) {{ proxy_pass http://{backend}/start?tenant=$1; }}
    }}"""


def upstream(name, server):
    # Puma takes 20 seconds to end its answer to a bad request on a connection that it has kept.
    reuse = "" if name == "rails" else "keepalive 2;"
    return f"upstream {name} {{ server {server.address} max_fails=0; {reuse} }}"


class Gateway:
    def __init__(self, stack, redis_url, backends):
        self.backends = list(backends)
        locations = [location(*each) for each in product(("on", "off"), backends, FIELDS)]
        keyed = [
            f"""location /keyed/{backend}/ {{
                redirect_guard on;
                redirect_guard_key $http_authorization;
                proxy_pass http://{backend};
            }}"""
            for backend in backends
        ]
        upstreams = [upstream(name, server) for name, server in backends.items()]
        self.nginx = stack.nginx(
            "\n".join(locations + keyed),
            http=SETTINGS + "\n".join(upstreams),
            redis_url=redis_url,
            workers=1,
        )
        self.nginx.await_status(200, STATUS)
        self._connection = None

    def send(self, spelling, backend, mode="on"):
        status, head, body = self._exchange(spelling.request(f"/{mode}/{backend}/"))
        values = values_read(json.loads(body), spelling.shape) if status == 200 else []
        return Answer(status, b"\r\nX-Upstream:" in head, values)

    def close(self):
        if self._connection:
            self._connection.close()
            self._connection = None

    def _exchange(self, request):
        """http.client would mend or reject the odd requests, and take most of a long run's time."""
        if self._connection is None:
            address = (LOOPBACK, self.nginx.port)
            with socket.create_connection(address, DEADLINE_SECONDS) as opened:
                self._connection = opened.makefile("rwb")
        self._connection.write(request)
        self._connection.flush()
        head = b""
        while (line := self._connection.readline()) != b"\r\n":
            assert line, f"NGINX hung up on {request}"
            head += line
        body = self._read_body(head)
        if b"\r\nConnection: close" in head:
            self.close()
        return int(head.split()[1]), head, body

    def _read_body(self, head):
        if length := re.search(rb"\r\nContent-Length: (\d+)", head):
            return self._connection.read(int(length[1]))
        body = b""
        while size := int(self._connection.readline(), 16):
            body += self._connection.read(size + 2)[:-2]
        self._connection.readline()
        return body
