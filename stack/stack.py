"""A set of servers that share a temporary folder and end together."""

import tempfile
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from .backend import Backend
from .mail import MailServer
from .nginx import Nginx
from .ports import reserved_port
from .redis_server import RedisServer
from .scripted_dns import ScriptedDns
from .server import Server, Site
from .sidecar import Sidecar
from .unbound import Unbound
from .warden import Warden
from .webhooks import WebhookReceiver

SomeServer = TypeVar("SomeServer", bound=Server)


class Stack:
    """Properties start their one server on first use; methods make a new server at each call.

    Leaving the `with` block stops them all, and raises if one has crashed or logged an alert.
    """

    open_stacks: ClassVar[list["Stack"]] = []

    def __init__(self, databases: Callable[[], AbstractContextManager[str]] | None = None) -> None:
        """`databases` lends each sidecar a database, in place of a SQLite file in its folder."""
        self._databases = databases

    def __enter__(self) -> "Stack":
        self.folder = Path(tempfile.mkdtemp(prefix="redirect-guard-"))
        # Started by root, NGINX runs its workers as another user.
        self.folder.chmod(0o755)
        self.servers: list[Server] = []
        self._warden = Warden(self.folder)
        self._resources = ExitStack()
        self.open_stacks.append(self)
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self.open_stacks.remove(self)
        try:
            self._resources.close()
            complaints = self.take_complaints()
        finally:
            self._warden.close()
        if complaints and error_type is None:
            raise AssertionError("\n".join(complaints))

    def take_complaints(self) -> list[str]:
        return [line for server in self.servers for line in server.take_complaints()]

    def reserve_port(self) -> int:
        return self._resources.enter_context(reserved_port())

    def add(self, kind: type[SomeServer], *arguments: Any, start: bool = True) -> SomeServer:
        """Makes any kind of Server, such as a second Redis."""
        folder = self.folder / f"{kind.__name__.lower()}-{len(self.servers)}"
        folder.mkdir()
        folder.chmod(0o755)
        server = kind(Site(folder, self._warden, self.reserve_port), *arguments)
        self.servers.append(server)
        self._resources.callback(server.stop)
        if start:
            server.start()
        return server

    @cached_property
    def redis(self) -> RedisServer:
        return self.add(RedisServer)

    @cached_property
    def unbound(self) -> Unbound:
        return self.add(Unbound)

    @cached_property
    def dns(self) -> ScriptedDns:
        return self.scripted_dns()

    @cached_property
    def mail(self) -> MailServer:
        return self.mail_server()

    @cached_property
    def backend(self) -> Backend:
        backend = Backend(self.reserve_port())
        self._resources.enter_context(backend.serve())
        return backend

    def scripted_dns(self) -> ScriptedDns:
        resolver = ScriptedDns(self.reserve_port(), self.reserve_port())
        self._resources.enter_context(resolver.serve())
        return resolver

    def mail_server(self, *, start: bool = True, **options: Any) -> MailServer:
        server = MailServer(self.reserve_port(), self.folder, **options)
        self._resources.callback(server.stop)
        if start:
            server.start()
        return server

    def webhook_receiver(self, *, start: bool = True) -> WebhookReceiver:
        receiver = WebhookReceiver(self.reserve_port())
        self._resources.callback(receiver.stop)
        if start:
            receiver.start()
        return receiver

    def sidecar(self, settings: Mapping[str, Any] | None = None, *, start: bool = True) -> Sidecar:
        """Uses `redis` and `dns` unless `settings` names others, so never a public resolver."""
        settings = dict(settings or {})
        if "redis" not in settings:
            settings["redis"] = self.redis.url
        if not settings.get("dns.resolvers"):
            settings["dns.resolvers"] = [self.dns.url]
        if self._databases and "database" not in settings:
            settings["database"] = self._resources.enter_context(self._databases())
        return self.add(Sidecar, settings, start=start)

    def nginx(
        self,
        server: str = "",
        *,
        example: str | Path | None = None,
        redis_url: str | None = None,
        workers: int = 2,
        start: bool = True,
        **blocks: Any,
    ) -> Nginx:
        """Runs a file of nginx-conf/, or else `server` and `blocks` as Nginx.configure has them.

        An example trusts the key of the latest sidecar.
        """
        redis_url = redis_url or self.redis.url
        nginx = self.add(Nginx, redis_url, self.backend.address, workers, start=False)
        for sidecar in (each for each in self.servers if isinstance(each, Sidecar)):
            if (key := Path(sidecar.settings["state_dir"]) / "public-key").exists():
                nginx.public_key = key.read_text()
        if example is None:
            nginx.configure(server, **blocks)
        else:
            nginx.configure_example(example)
        if start:
            nginx.start()
        return nginx
