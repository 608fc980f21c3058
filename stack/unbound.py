"""unbound, serving DNS over HTTPS from its own records: it never asks another server."""

import subprocess
from pathlib import Path

from .certificates import make_certificate
from .paths import program
from .ports import LOOPBACK
from .server import Server, Site

CONFIG = """
server:
    interface: {host}@{port}
    https-port: {port}
    tls-service-key: "{folder}/key.pem"
    tls-service-pem: "{folder}/certificate.pem"
    local-zone: "." static
    module-config: "iterator"
    directory: "{folder}"
    chroot: ""
    username: ""
    pidfile: ""
    use-syslog: no
    do-ip6: no
remote-control:
    control-enable: yes
    control-interface: "{folder}/control"
"""


class Unbound(Server):
    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.url = f"https://{self.address}/dns-query"
        self.certificate = self.folder / "certificate.pem"
        self.config_file = self.folder / "unbound.conf"
        self.config_file.write_text(
            CONFIG.format(host=LOOPBACK, port=self.port, folder=self.folder)
        )
        make_certificate(self.certificate, self.folder / "key.pem")

    @property
    def sidecar_settings(self) -> dict[str, object]:
        return {"dns.resolvers": [self.url], "dns.ca_file": self.certificate}

    def command(self) -> list[str | Path]:
        return [program("unbound"), "-d", "-c", self.config_file]

    def is_ready(self) -> bool:
        return "start of service" in self.log and super().is_ready()

    def control_command(self) -> list[str]:
        return [program("unbound-control"), "-c", str(self.config_file)]

    def publish(self, name: str, *values: str) -> None:
        for value in values:
            self._run(*self.control_command(), "local_data", f'{name}. 0 IN TXT "{value}"')

    def publish_everywhere(self, zone: str, value: str) -> None:
        """Gives every name in a zone the same TXT record."""
        self._run(*self.control_command(), "local_zone", f"{zone}.", "redirect")
        self.publish(zone, value)

    def withdraw(self, name: str) -> None:
        self._run(*self.control_command(), "local_data_remove", name)

    def _run(self, *command: str | Path) -> None:
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if result.returncode != 0:
            raise RuntimeError(f"{command[0]} failed: {result.stdout}{result.stderr}")
