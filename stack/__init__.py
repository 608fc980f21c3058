"""Real Redis, NGINX, DNS and sidecar on loopback, for scripts/run, the tests and the benchmarks.

    with Stack() as stack:
        owner = stack.sidecar().operator.create_organization("org_acme")
        owner.prove("acme.co", stack.dns)
        nginx = stack.nginx('''location / {
            redirect_guard on; redirect_guard_org org_acme; proxy_pass http://sessions; }''')
        nginx.await_status(200, "/?redirect_url=https://acme.co/")
"""

from .admin import Admin
from .client import Response, request
from .stack import Stack
from .waiting import wait_until

__all__ = ["Admin", "Response", "Stack", "request", "wait_until"]
