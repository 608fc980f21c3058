"""The redirect-guard command: `serve` as a server, and the other commands on the same config."""

import json
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .admin import Admin
from .client import request
from .paths import SIDECAR
from .server import COMPLAINT, Server, Site

COMMAND_SECONDS = 600


class Sidecar(Server):
    """`settings` holds config keys in dotted form, and may be changed between starts."""

    def __init__(self, site: Site, settings: Mapping[str, Any]) -> None:
        super().__init__(site)
        self.url = f"http://{self.address}"
        self.program = SIDECAR
        self.settings = {
            "listen": self.address,
            "database": f"sqlite:{self.folder}/guard.db",
            "state_dir": str(self.folder),
            # Never the public address, whatever a test forgets to set.
            "public_suffix_list_url": f"{self.url}/no-suffix-list",
            **settings,
        }

    @property
    def operator(self) -> Admin:
        token_file = Path(self.settings["state_dir"]) / "operator-token"
        return Admin(self.port, token_file.read_text().strip())

    @property
    def database(self) -> str:
        return self.settings["database"]

    @property
    def shared_settings(self) -> dict[str, Any]:
        """For another sidecar of the same installation."""
        return {key: value for key, value in self.settings.items() if key != "listen"}

    def write_config(self) -> Path:
        """Keys set to None are left out. JSON's strings, numbers and arrays are TOML's too."""
        path = self.folder / "config.toml"
        path.write_text(
            "".join(
                f"{key} = {json.dumps(value, default=str, ensure_ascii=False)}\n"
                for key, value in self.settings.items()
                if value is not None
            )
        )
        return path

    def command(self) -> list[str | Path]:
        return [self.program, "serve", "--config", self.write_config()]

    def is_ready(self) -> bool:
        return super().is_ready() and request(self.port, "/healthz").status == 200

    def run(
        self, command: str, *arguments: str | Path, input: str = "", check: bool = False
    ) -> subprocess.CompletedProcess[str]:
        """Runs a command such as "import" in the sidecar's folder. A crash always raises."""
        result = subprocess.run(
            [self.program, *command.split(), "--config", self.write_config(), *arguments],
            cwd=self.folder,
            env=self.environment,
            input=input,
            capture_output=True,
            encoding="utf-8",
            errors="surrogateescape",
            timeout=COMMAND_SECONDS,
        )
        crashed = result.returncode < 0 or COMPLAINT.search(result.stderr)
        if crashed or (check and result.returncode != 0):
            raise AssertionError(f"{command} exited with {result.returncode}:\n{result.stderr}")
        return result
