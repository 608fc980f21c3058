"""What an edge writes to the feedback stream. No sidecar may be serving, as it would empty it."""

import hashlib
import json
import socket
from collections import Counter

from stack import wait_until
from stack.nginx import STATUS
from stack.ports import LOOPBACK
from stack.waiting import DEADLINE_SECONDS
from traffic import target

KEY = "sk_live_0123456789abcdef"
CUSTOMERS = f"""organization_id,domain,key_sha256,enforcement
org_acme,acme.co,{hashlib.sha256(KEY.encode()).hexdigest()},on
org_quiet,quiet.co,,report
"""
SERVER = """
    keepalive_requests 10000000;
    redirect_guard_org $http_x_org;
    location / { redirect_guard on; empty_gif; }
    location /keyed { redirect_guard on; redirect_guard_key $http_authorization; empty_gif; }
    location /stale { redirect_guard on; redirect_guard_max_stale 1ms; empty_gif; }
    location /unread { redirect_guard report; redirect_guard_key $http_authorization; empty_gif; }
"""


def publish(stack, rows=CUSTOMERS, **settings):
    sidecar = stack.sidecar(settings, start=False)
    sidecar.run("import", "-", input=rows, check=True)
    return sidecar


def start_reporting(stack, **options):
    nginx = stack.nginx(SERVER, feedback=True, **options)
    nginx.await_status(200, STATUS)
    return nginx


def call(nginx, organization, url, path=""):
    return nginx.request(path + target(url), headers={"X-Org": organization}).status


def connect(nginx):
    return socket.create_connection((LOOPBACK, nginx.port), DEADLINE_SECONDS)


def flood(connection, calls):
    """Pipelines a request for each organization and URL, and closes the connection."""
    with connection as wire:
        for start in range(0, len(calls), 100):
            batch = calls[start:start + 100]
            wire.sendall("".join(
                f"HEAD {target(url)} HTTP/1.1\r\nHost: edge\r\nX-Org: {organization}\r\n\r\n"
                for organization, url in batch
            ).encode())
            answers = b""
            while answers.count(b"\r\n\r\n") < len(batch):
                answers += (more := wire.recv(1 << 20))
                assert more, f"NGINX closed the connection after {answers[-300:]}"


def stream_of(redis):
    return wait_until(lambda: redis.keys("redirect-guard:*feedback:*"), "a first report")[0]


def raw_reports(redis):
    entries = redis.xrange(stream_of(redis))
    return [fields[b"report"] for _, fields in entries if b"report" in fields]


def reports(redis):
    """A report that was sent twice counts once."""
    return [json.loads(text) for text in dict.fromkeys(raw_reports(redis))]


def traffic_in(sent):
    """By organization and kind of count."""
    total = Counter()
    for entry in (entry for report in sent for entry in report["traffic"]):
        for kind in ("allowed", "refused", "not_judged"):
            total[entry["organization"], kind] += entry[kind]
    return dict(+total)


def refusals_in(sent, *members):
    total = Counter()
    for entry in (entry for report in sent for entry in report["refusals"]):
        total[tuple(entry[member] for member in members)] += entry["count"]
    return dict(total)


def whole_run(nginx, redis):
    """Stops the edge, and returns its reports, which must show no loss."""
    nginx.stop()
    sent = reports(redis)
    assert len({(report["edge"], report["run"]) for report in sent}) == 1
    assert [report["sequence"] for report in sent] == list(range(1, len(sent) + 1))
    assert [report["sequence"] for report in sent if report["last"]] == [len(sent)]
    assert not any(report["lost"] for report in sent)
    return sent
