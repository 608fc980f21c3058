"""The ways of checking a redirect that are compared, each as an NGINX of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from stack import Stack
from stack.certificates import make_certificate
from stack.nginx import STATUS, Nginx
from stack.paths import MODULE
from stack.ports import LOOPBACK
from stack.waiting import wait_until

from .customers import Customer
from .load import CLIENT_CORE, WORKER_CORE, pin
from .shapes import SESSIONS, URL, Shape

GUARD = "redirect_guard on; redirect_guard_org $http_x_organization_id;"
KEY_GUARD = "redirect_guard on; redirect_guard_key $http_authorization;"
HTTP = "keepalive_requests 100000000;"
PROXY = 'proxy_pass http://gifs; proxy_http_version 1.1; proxy_set_header Connection "";'


@dataclass(frozen=True)
class Trial:
    """What a set-up is started for."""

    stack: Stack
    customers: Sequence[Customer]
    shape: Shape

    @property
    def content(self) -> str:
        """`return` would answer before any check, so the cheapest content handler is empty_gif."""
        return PROXY if self.shape.proxied else "empty_gif;"

    def start(self, location: str, *, server: str = "", http: str = "", **options: Any) -> Nginx:
        if not self.shape.proxied:
            return start_edge(self.stack, location, server=server, http=http, **options)
        backend = start_edge(self.stack, "empty_gif;")
        pin_workers(backend, CLIENT_CORE)
        address = f"{LOOPBACK}:{self.stack.reserve_port()}"
        certificate, key = backend.certificate, backend.folder / "key.pem"
        make_certificate(certificate, key)
        server += f"listen {address} ssl; ssl_certificate {certificate}; ssl_certificate_key {key};"
        http += f"upstream gifs {{ server {backend.address}; keepalive 64; {HTTP} }}"
        nginx = start_edge(self.stack, location, server=server, http=http, **options)
        nginx.url = f"https://{address}"
        return nginx


@dataclass(frozen=True)
class Setup:
    name: str
    start: Callable[[Trial], Nginx]
    takes: Callable[[Shape], bool] = lambda _: True
    checks: bool = True
    # Than lists, multipart forms or grants.
    may_be_older: bool = False


class WrongAnswer(Exception):
    pass


def start_edge(
    stack: Stack,
    location: str,
    *,
    server: str = "",
    http: str = "",
    module: Path = MODULE,
    **options: Any,
) -> Nginx:
    options = {"workers": 1, "name_workers": False, **options}
    guarded = "redirect_guard" in location
    server = f"location = {SESSIONS} {{ {location} }} {server}"
    nginx = stack.nginx(server, http=HTTP + http, guarded=guarded, start=False, **options)
    nginx.config_file.write_text(nginx.config_file.read_text().replace(str(MODULE), str(module)))
    nginx.start()
    if guarded:
        wait_until(lambda: nginx.request(STATUS).status == 200, "a snapshot")
    return nginx


def pin_workers(nginx: Nginx, core: int) -> None:
    for pid in nginx.worker_pids():
        pin(pid, core)


def guard(name: str, **options: Any) -> Setup:
    def start(trial: Trial) -> Nginx:
        check = KEY_GUARD if trial.shape.by_key else GUARD
        field = f"redirect_guard_field {trial.shape.field};"
        return trial.start(check + field + trial.content, **options)

    return Setup(name, start)


BARE = Setup("No check", lambda trial: trial.start(trial.content), checks=False)
THIS_BUILD = guard("Redirect Guard")


def is_allowed(nginx: Nginx, shape: Shape, customer: Customer, url: str) -> bool:
    query, body = (text.replace(URL, shape.encode(url)) for text in (shape.query, shape.body))
    headers = [shape.caller(customer.organization, customer.key)]
    headers += [("Content-Type", shape.content_type)] if body else []
    response = nginx.request(SESSIONS + query, method="GET", body=body or None, headers=headers)
    return response.status == 200


def near_misses(url: str) -> list[str]:
    parts = urlsplit(url)
    changed = [
        parts._replace(netloc=f"0{parts.netloc}"),
        parts._replace(netloc=f"{parts.netloc}@example.org"),
        parts._replace(path=f"{parts.path}-old"),
        parts._replace(path=f"{parts.path}/%2e%2e/admin"),
    ]
    return [each.geturl() for each in changed]


def start_checked(setup: Setup, trial: Trial) -> Nginx:
    """Starts a set-up, and sees that it really allows and refuses."""
    nginx = setup.start(trial)
    shape, customer = trial.shape, trial.customers[-1]
    own = shape.pick(customer)
    for url in [own, shape.pick(trial.customers[0]), *near_misses(own)]:
        if is_allowed(nginx, shape, customer, url) != (url == own or not setup.checks):
            raise WrongAnswer(f"{setup.name} gave the wrong answer for {url} ({shape.name})")
    pin_workers(nginx, WORKER_CORE)
    return nginx
