"""A resolver that answers as a test tells it to, over UDP, TCP and plain-HTTP DoH."""

import base64
import socketserver
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

from dnslib import CNAME, QTYPE, RCODE, RR, TXT, DNSRecord

from .ports import LOOPBACK
from .threaded import HttpHandler, TcpServer, UdpServer, serving

PLAIN_UDP_BYTES = 512

# Gives a message, bytes to send as they are, or None to stay silent. It may block.
Script = Callable[[DNSRecord], DNSRecord | bytes | None]
Text = str | bytes


def txt(name: str, value: Text | Sequence[Text]) -> RR:
    """One TXT record. A list becomes its several strings."""
    strings = [value] if isinstance(value, Text) else value
    data = [each.encode() if isinstance(each, str) else each for each in strings]
    return RR(name, QTYPE.TXT, rdata=TXT(data))


def cname(name: str, target: str) -> RR:
    return RR(name, QTYPE.CNAME, rdata=CNAME(target))


def canonical(name: object) -> str:
    return str(name).lower().rstrip(".")


class ScriptedDns:
    """Follows CNAMEs as a recursive resolver does. A name with no records is NXDOMAIN."""

    def __init__(self, port: int, doh_port: int) -> None:
        self.port = port
        self.doh_port = doh_port
        self.url = f"dns://{LOOPBACK}:{port}"
        self.doh_url = f"http://{LOOPBACK}:{doh_port}/dns-query"
        # (transport, name) of each question, where the transport is "udp", "tcp" or "doh".
        self.queries: list[tuple[str, str]] = []
        # A status and headers with which DoH answers in place of DNS, and when it has done so.
        self.doh_refusal: tuple[int, dict[str, str]] | None = None
        self.doh_refusal_times: list[float] = []
        self._records: dict[str, list[RR]] = {}
        self._scripts: dict[str, Script] = {}

    @contextmanager
    def serve(self) -> Iterator[None]:
        with (
            serving(UdpServer((LOOPBACK, self.port), _UdpHandler), self),
            serving(TcpServer((LOOPBACK, self.port), _TcpHandler), self),
            serving(TcpServer((LOOPBACK, self.doh_port), _DohHandler), self),
        ):
            yield

    def add(self, *records: RR) -> None:
        for record in records:
            self._records.setdefault(canonical(record.rname), []).append(record)

    def publish(self, name: str, *values: Text | Sequence[Text]) -> None:
        self.add(*(txt(name, value) for value in values))

    def withdraw(self, name: str) -> None:
        """Drops the name's records and its script."""
        self._records.pop(canonical(name), None)
        self._scripts.pop(canonical(name), None)

    def script(self, name: str, script: Script) -> None:
        """Hands the questions about `name` to `script`; "*" stands for every other name."""
        self._scripts[canonical(name)] = script

    def fail(self, name: str, rcode: int = RCODE.SERVFAIL) -> None:
        def failure(query: DNSRecord) -> DNSRecord:
            reply = query.reply()
            reply.header.rcode = rcode
            return reply

        self.script(name, failure)

    def resolve(self, query: DNSRecord) -> DNSRecord:
        """The answer that the records give."""
        reply = query.reply()
        name, seen = canonical(query.q.qname), set()
        while name not in seen:
            seen.add(name)
            records = self._records.get(name, [])
            alias = next((each for each in records if each.rtype == QTYPE.CNAME), None)
            if alias is None:
                reply.add_answer(*(each for each in records if each.rtype == query.q.qtype))
                reply.header.rcode = RCODE.NOERROR if records else RCODE.NXDOMAIN
                break
            reply.add_answer(alias)
            name = canonical(alias.rdata.label)
        return reply

    def answer(self, transport: str, wire: bytes) -> bytes | None:
        query = DNSRecord.parse(wire)
        name = canonical(query.q.qname)
        self.queries.append((transport, name))
        reply = (self._scripts.get(name) or self._scripts.get("*") or self.resolve)(query)
        if not isinstance(reply, DNSRecord):
            return reply
        offered = [record.rclass for record in query.ar if record.rtype == QTYPE.OPT]
        if transport == "udp" and len(reply.pack()) > max([PLAIN_UDP_BYTES, *offered]):
            reply = query.reply()
            reply.header.tc = 1
        return bytes(reply.pack())


class _UdpHandler(socketserver.BaseRequestHandler):
    def handle(self) -> None:
        wire, channel = self.request
        if (reply := self.server.owner.answer("udp", wire)) is not None:
            channel.sendto(reply, self.client_address)


class _TcpHandler(socketserver.StreamRequestHandler):
    def handle(self) -> None:
        while length := int.from_bytes(self.rfile.read(2), "big"):
            if (reply := self.server.owner.answer("tcp", self.rfile.read(length))) is not None:
                self.wfile.write(len(reply).to_bytes(2, "big") + reply)


class _DohHandler(HttpHandler):
    def do_GET(self) -> None:
        encoded = parse_qs(urlsplit(self.path).query)["dns"][0]
        self._answer(base64.urlsafe_b64decode(encoded + "=="))

    def do_POST(self) -> None:
        self._answer(self.read_body())

    def _answer(self, wire: bytes) -> None:
        if refusal := self.server.owner.doh_refusal:
            self.server.owner.doh_refusal_times.append(time.time())
            self.send_response(refusal[0])
            for name, value in {"Content-Length": "0", **refusal[1]}.items():
                self.send_header(name, value)
            self.end_headers()
        elif (reply := self.server.owner.answer("doh", wire)) is not None:
            self.reply("application/dns-message", reply)
