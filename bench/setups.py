"""The ways of checking a redirect that are compared, each as an NGINX of its own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from stack import Stack
from stack.nginx import STATUS, Nginx
from stack.paths import MODULE
from stack.waiting import wait_until

from . import fleet
from .load import WORKER_CORE, pin

SESSIONS = "/v1/sessions"
GUARD = "redirect_guard on; redirect_guard_org $http_x_organization_id;"
KEY_GUARD = "redirect_guard on; redirect_guard_key $http_authorization;"
HTTP = "keepalive_requests 100000000;"


@dataclass(frozen=True)
class Setup:
    name: str
    start: Callable[[Stack, int], Nginx]
    caller: str = "org"
    checks: bool = True


def start_edge(
    stack: Stack,
    check: str,
    *,
    server: str = "",
    http: str = "",
    module: Path = MODULE,
    **options: Any,
) -> Nginx:
    """`return` would answer before any check, so the content handler is empty_gif."""
    options = {"workers": 1, "name_workers": False, **options}
    guarded = "redirect_guard" in check
    location = f"location = {SESSIONS} {{ {check} empty_gif; }} {server}"
    nginx = stack.nginx(location, http=HTTP + http, guarded=guarded, start=False, **options)
    nginx.config_file.write_text(nginx.config_file.read_text().replace(str(MODULE), str(module)))
    nginx.start()
    if guarded:
        wait_until(lambda: nginx.request(STATUS).status == 200, "a snapshot")
    return nginx


BARE = Setup("No check", lambda stack, _: start_edge(stack, ""), checks=False)
BY_ORGANIZATION = Setup("Redirect Guard", lambda stack, _: start_edge(stack, GUARD))
BY_KEY = Setup("Redirect Guard, by API key", lambda stack, _: start_edge(stack, KEY_GUARD), "key")


def twins(name: str, module: Path) -> dict[Setup, Setup]:
    """For each of the guard's set-ups, the same with another build of the module."""

    def twin(setup: Setup, check: str) -> Setup:
        return replace(
            setup,
            name=f"{setup.name} ({name})",
            start=lambda stack, _: start_edge(stack, check, module=module),
        )

    return {BY_ORGANIZATION: twin(BY_ORGANIZATION, GUARD), BY_KEY: twin(BY_KEY, KEY_GUARD)}


def is_allowed(nginx: Nginx, customer: int, url: str) -> bool:
    headers = {
        "X-Organization-Id": fleet.ORGANIZATION % customer,
        "Authorization": f"Bearer {fleet.KEY % customer}",
    }
    body = {"redirect_url": url}
    return nginx.request(SESSIONS, method="GET", json=body, headers=headers).status == 200


def start_checked(setup: Setup, stack: Stack, customers: int) -> Nginx:
    """Starts a set-up, and sees that it really allows and refuses."""
    nginx = setup.start(stack, customers)
    last = customers - 1
    domain = fleet.DOMAIN % last
    wait_until(lambda: is_allowed(nginx, last, fleet.url_of(last)), f"{setup.name} to allow")
    verdicts = {
        f"https://pr-7.preview.{domain}/cb/done": True,
        fleet.url_of(0): False,
        f"https://app.{domain}/cb-old": False,
        f"https://app.{domain}/cb/%2e%2e/admin": False,
        f"https://app.{domain}@example.org/cb": False,
    }
    for url, allowed in verdicts.items():
        if is_allowed(nginx, last, url) != (allowed or not setup.checks):
            raise RuntimeError(f"{setup.name} gave the wrong answer for {url}")
    for pid in nginx.worker_pids():
        pin(pid, WORKER_CORE)
    return nginx
