"""What the tests of the edge have in common. The URLs assume cases/domains.csv."""

import json
import re
import socket
from contextlib import contextmanager
from http.client import HTTPResponse
from pathlib import Path
from urllib.parse import quote

from stack import Response
from stack.nginx import STATUS
from stack.ports import LOOPBACK
from stack.waiting import DEADLINE_SECONDS

CASES = Path(__file__).parent.parent / "cases"

OURS = "https://acme.co/done"
FOREIGN = "https://example.org/"

NOT_VERIFIED = "REDIRECT_URL_DOMAIN_NOT_VERIFIED"
NOT_REGISTERED = "REDIRECT_URL_PATTERN_NOT_REGISTERED"
INVALID_URL = "INVALID_REDIRECT_URL"
INVALID_BODY = "INVALID_REQUEST_BODY"

JSON = {"Content-Type": "application/json"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}

AS_ACME = "redirect_guard on; redirect_guard_org org_acme;"
PROXY = "proxy_pass http://sessions;"
GUARDED = f"location / {{ {AS_ACME} {PROXY} }}"

# Where the whole server is guarded, asking the usual status page would add to the counts.
COUNTS = "/guard-counts"
COUNTS_PAGE = f"location = {COUNTS} {{ redirect_guard off; redirect_guard_status; }}"

VARIABLES = (
    "result", "code", "reason", "org_id", "version", "url", "field", "host", "path", "enforced",
)
SHOW_VARIABLES = "".join(
    f"add_header X-Guard-{name} $redirect_guard_{name} always;" for name in VARIABLES
)


def start_edge(stack, server, http="", **options):
    """An NGINX that shows the guard's variables as headers, and whose workers have a snapshot."""
    nginx = stack.nginx(server + COUNTS_PAGE, http=SHOW_VARIABLES + http, **options)
    nginx.await_status(200, STATUS)
    return nginx


def make_dav_folder(nginx):
    """Under root, the workers are another user. They write the files, and the test reads them."""
    (nginx.folder / "dav").mkdir()
    (nginx.folder / "dav").chmod(0o777)


def variable(response, name):
    return response.headers.get(f"X-Guard-{name}", "")


def outcome(response):
    """The error code of a refusal, or else "allow" or "absent" if the backend answered."""
    if response.status != 200:
        return response.code
    assert "target" in response.data, "the answer is not the backend's"
    return variable(response, "result")


def session(url):
    return json.dumps({"redirect_url": url}).encode()


def in_query(url, path="/"):
    return f"{path}?redirect_url={quote(url, safe='')}"


def ask(nginx, url, path="/", **parts):
    return nginx.request(path, json={"redirect_url": url}, **parts)


def await_outcome(nginx, url, wanted, path="/", **parts):
    return nginx.await_response(
        lambda response: outcome(response) == wanted, path, json={"redirect_url": url}, **parts
    )


def let_nginx_read(nginx):
    """Once each worker has answered a later request, it has read the bytes sent before it."""
    nginx.await_status(200, STATUS)


@contextmanager
def verdicts_added(nginx, **added):
    """Checks that the requests within add these counts to the status page, and no others."""
    before = nginx.await_status(200, COUNTS).data["verdicts"]
    yield
    right = before | {result: before[result] + count for result, count in added.items()}
    nginx.await_response(lambda each: each.data["verdicts"] == right, COUNTS)


def head(path, *headers, version="1.1", method="POST", content_type="application/json"):
    lines = [f"{method} {path} HTTP/{version}", "Host: edge", f"Content-Type: {content_type}"]
    return "\r\n".join([*lines, *headers, "", ""]).encode()


def with_length(path, body, *headers, **options):
    return head(path, f"Content-Length: {len(body)}", *headers, **options) + body


def chunks(body, size):
    pieces = [body[start:start + size] for start in range(0, len(body), size)]
    return b"".join(b"%x\r\n%s\r\n" % (len(piece), piece) for piece in [*pieces, b""])


def chunked(path, body, size, **options):
    return head(path, "Transfer-Encoding: chunked", **options) + chunks(body, size)


class Wire:
    """A connection on which the test writes every byte."""

    def __init__(self, nginx):
        self.socket = socket.create_connection((LOOPBACK, nginx.port), DEADLINE_SECONDS)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.send = self.socket.sendall

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def makefile(self, _mode):
        # Unbuffered, so that reading one response does not swallow the start of the next.
        return self.socket.makefile("rb", buffering=0)

    def response(self):
        source = HTTPResponse(self)
        source.begin()
        body = b"".join(iter(lambda: source.read(4096), b""))
        return Response(source.status, source.headers, body)


def reporting(directives=""):
    """The locations that `reasons_for` asks."""
    return f"""
        keepalive_requests 1000000;
        location = /reason {{
            redirect_guard report;
            redirect_guard_org org_acme;
            {directives}
            try_files /nonexistent @reason;
        }}
        location @reason {{ redirect_guard off; return 200 "<<$redirect_guard_reason>>"; }}
    """


def reasons_for(nginx, urls, escape=lambda url: quote(url, safe="")):
    """The reason for each of many URLs. The requests are pipelined."""
    reasons = {}
    with Wire(nginx) as wire:
        for start in range(0, len(urls), 100):
            batch = urls[start:start + 100]
            targets = (f"/reason?redirect_url={escape(url)}" for url in batch)
            wire.send(b"".join(head(target, method="GET") for target in targets))
            answers = b""
            while answers.count(b">>") < len(batch):
                answers += (more := wire.socket.recv(1 << 20))
                assert more, f"NGINX closed the connection after {answers[-300:]}"
            reasons |= zip(batch, re.findall(r"<<(\w*)>>", answers.decode()), strict=True)
    return reasons


def exchange(nginx, raw):
    with Wire(nginx) as wire:
        wire.send(raw)
        return wire.response()
