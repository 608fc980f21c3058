"""An NGINX that can be reloaded or upgraded with no connection dropped."""

import re

from stack.nginx import Nginx
from stack.paths import MODULE
from stack.ports import LOOPBACK
from traffic import GUARDED, STANDING, await_verdicts


class OrphanedNginx(Nginx):
    """NGINX upgrades its binary only once its parent has gone, as a daemon's has."""

    def command(self):
        script = '("$@" & until [ -s pid ]; do sleep 0.05; done); touch orphaned; exec sleep 1d'
        return ["sh", "-c", script, "sh", *super().command()]

    def is_ready(self):
        return (self.folder / "orphaned").exists() and self.started_workers() == self.workers

    def started_workers(self):
        return len(re.findall(r"start worker process \d+", self.log))


def start_lossless(stack, kind=Nginx, *, module=MODULE, http=""):
    """A worker that exits closes the connections that have sent nothing yet, with or without the
    guard. With `deferred` it accepts none such, so that any drop is a fault."""
    nginx = stack.add(kind, stack.redis.url, stack.backend.address, 2, start=False)
    nginx.port = stack.reserve_port()
    nginx.configure(
        f"listen {LOOPBACK}:{nginx.port} reuseport deferred; {GUARDED}",
        main="env LD_PRELOAD; env ASAN_OPTIONS;",
        http=http,
    )
    nginx.config_file.write_text(nginx.config_file.read_text().replace(str(MODULE), str(module)))
    nginx.start()
    await_verdicts(nginx, STANDING)
    return nginx
