"""Debian's NGINX with the built module."""

import os
import re
import signal
import subprocess
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .certificates import make_certificate
from .client import Response, request
from .paths import EXAMPLES, MODULE, SANITIZER_RUNTIME, program
from .ports import LOOPBACK, accepts_connections
from .server import Server, Site
from .waiting import DEADLINE_SECONDS, wait_until

STATUS = "/guard-status"
TEMP_PATHS = ("client_body", "proxy", "fastcgi", "scgi", "uwsgi")
WORKER_HEADER = "X-Worker"
# For an example that runs with no sidecar.
NOBODYS_KEY = """-----BEGIN PUBLIC KEY-----
MCowBQYDK2VwAyEAwzHbDWCLTWyNkfz9KJ4kJCTAju5iDzcq26D889Z6I+A=
-----END PUBLIC KEY-----
"""


class Nginx(Server):
    """Answers HTTP/1 on `port` and cleartext HTTP/2 on `http2_port`."""

    def __init__(self, site: Site, redis_url: str, backend: str, workers: int) -> None:
        super().__init__(site)
        self.url = f"http://{self.address}"
        self.http2_port = site.reserve_port()
        self.redis_url = redis_url
        self.workers = workers
        self.cache = self.folder / "cache"
        self.config_file = self.folder / "nginx.conf"
        self.certificate = self.folder / "certificate.pem"
        self.public_key = NOBODYS_KEY
        # A command that runs NGINX in its own process, as valgrind does.
        self.launcher: list[str] = []
        self._backend = backend
        if SANITIZER_RUNTIME:
            # The runtime looks for C++'s library as it starts. NGINX does not free all at exit.
            self.environment["LD_PRELOAD"] = f"{SANITIZER_RUNTIME} libstdc++.so.6"
            self.environment["ASAN_OPTIONS"] = "detect_leaks=0:detect_odr_violation=0"

    def configure(
        self,
        server: str,
        *,
        http: str = "",
        main: str = "",
        guard: str | None = None,
        name_workers: bool = True,
        guarded: bool = True,
        feedback: bool = False,
    ) -> None:
        """Writes the config, with `server`, `http` and `main` added to the blocks of those names.

        The backend is the upstream `sessions`. `guard` replaces the Redis and cache directives.
        `name_workers` adds the response header that the await methods need. Unless `guarded`,
        the module is not even loaded. `feedback` has the edge report to the sidecar.
        """
        if guard is None:
            guard = f"redirect_guard_redis {self.redis_url}; redirect_guard_cache {self.cache};"
        if feedback:
            guard += " redirect_guard_feedback on;"
        module = f"load_module {MODULE};"
        status = f"location = {STATUS} {{ redirect_guard_status; }}"
        if not guarded:
            module = guard = status = ""
        self._write(
            f"""
            {module}
            {main}
            worker_processes {self.workers};
            events {{ worker_connections 512; }}
            http {{
                {guard}
                {http}
                upstream sessions {{ server {self._backend}; }}
                server {{
                    listen {self.address} reuseport;
                    listen {LOOPBACK}:{self.http2_port} http2;
                    root {self.folder};
                    {status}
                    {server}
                }}
            }}
            """,
            name_workers,
        )

    def configure_example(
        self, name: str | Path, addresses: Mapping[str, str] | None = None
    ) -> None:
        """Takes a file of nginx-conf/, and changes only its addresses and paths.

        `addresses` has the stand-ins for its upstreams other than the backend.
        """
        text = (EXAMPLES / name).read_text()
        key = self.folder / "key.pem"
        public_key = self.folder / "redirect-guard.pem"
        public_key.write_text(self.public_key)
        if "ssl_certificate" in text:
            make_certificate(self.certificate, key)
        if os.geteuid() != 0:
            # NGINX would warn that only root can change user.
            text = text.replace("user www-data;", "")
        for written, local in {
            "modules/ngx_http_redirect_guard_module.so": str(MODULE),
            "worker_processes auto": f"worker_processes {self.workers}",
            "redis://127.0.0.1:6379": self.redis_url,
            "/var/cache/redirect-guard": str(self.cache),
            "/etc/nginx/redirect-guard.pem": str(public_key),
            "/var/log/nginx": str(self.folder),
            "/etc/ssl/certs/guard.example.com.pem": str(self.certificate),
            "/etc/ssl/private/guard.example.com.key": str(key),
            "server 127.0.0.1:9000": f"server {self._backend}",
            "listen 8080": f"listen {self.address} reuseport",
            "listen 443": f"listen {self.address}",
            **(addresses or {}),
        }.items():
            text = text.replace(written, local)
        self._write(text, name_workers=True)

    def _write(self, config: str, name_workers: bool) -> None:
        """Keeps NGINX out of the system's folders, which an ordinary user cannot write."""
        local = [f"{kind}_temp_path {self.folder}/{kind};" for kind in TEMP_PATHS]
        if "access_log" not in config.partition("server {")[0]:
            local.append("access_log off;")
        if name_workers:
            local.append(f"add_header {WORKER_HEADER} $pid always;")
        config = re.sub(r"^\s*http \{", "\n".join(["http {", *local]), config, 1, re.MULTILINE)
        self.config_file.write_text(config)

    def command(self) -> list[str | Path]:
        main = f"daemon off; pid {self.folder}/pid; error_log stderr notice;"
        arguments = ["-p", self.folder, "-c", self.config_file, "-g", main]
        return [*self.launcher, program("nginx"), *arguments]

    def test_config(self) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [*self.command(), "-t"],
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=DEADLINE_SECONDS,
        )

    def worker_pids(self) -> set[int]:
        """The running master's workers, old ones that are still draining included."""
        pids: set[int] = set()
        event = rf" {self.pid}#\d+: (?:start worker process (\d+)|worker process (\d+) exited)"
        for started, exited in re.findall(event, self.log):
            (pids.add if started else pids.discard)(int(started or exited))
        return pids

    def is_ready(self) -> bool:
        return len(self.worker_pids()) == self.workers

    def kill(self) -> None:
        """Workers hold the ports until they are gone, which may be after the master."""
        super().kill()
        ports = (self.port, self.http2_port)
        wait_until(lambda: not any(map(accepts_connections, ports)), "NGINX's workers to end")

    def reload(self) -> None:
        """Returns once only new workers are left."""
        old = self.worker_pids()
        self.signal(signal.SIGHUP)
        wait_until(lambda: not old & self.worker_pids() and self.is_ready(), "NGINX to reload")

    def request(self, target: str, **parts: Any) -> Response:
        return request(self.port, target, **parts)

    def await_response(
        self, wanted: Callable[[Response], bool], target: str, **parts: Any
    ) -> Response:
        """Repeats a request until every worker has given a wanted response."""
        latest: dict[str, Response] = {}

        def all_agree() -> Response | None:
            response = self.request(target, **parts)
            latest[response.headers[WORKER_HEADER]] = response
            agreed = len(latest) >= self.workers and all(map(wanted, latest.values()))
            return response if agreed else None

        try:
            return wait_until(all_agree, f"every worker's answer to {target}")
        except TimeoutError as error:
            raise TimeoutError(f"{error}; the last were {latest}") from None

    def await_status(self, status: int, target: str, **parts: Any) -> Response:
        return self.await_response(lambda response: response.status == status, target, **parts)
