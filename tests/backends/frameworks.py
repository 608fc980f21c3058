"""The apps of apps/, as servers. Each answers with a JSON list of the documents that it read."""

import os
import subprocess
import sys
from pathlib import Path

from stack.paths import program
from stack.ports import LOOPBACK
from stack.server import Server

APPS = Path(__file__).parent / "apps"


def build_go(source, folder):
    """Builds against Debian's Go libraries, with no network. `folder` keeps the cache."""
    built = folder / f"{source.stem}-{os.environ.get('PYTEST_XDIST_WORKER', 'main')}"
    settings = {"GO111MODULE": "off", "GOPATH": "/usr/share/gocode", "GOCACHE": folder / "cache"}
    subprocess.run(
        [program("go"), "build", "-o", built, source], env={**os.environ, **settings}, check=True
    )
    return built


class Express(Server):
    def command(self):
        return [program("node"), APPS / "express.js", LOOPBACK, str(self.port)]


class Django(Server):
    def command(self):
        return [sys.executable, APPS / "django_app.py", LOOPBACK, str(self.port)]


class Rails(Server):
    def command(self):
        options = ["--environment", "production", "--bind", f"tcp://{self.address}"]
        return [program("puma"), *options, APPS / "rails.ru"]


class Php(Server):
    def command(self):
        options = ["-n", "-q", "-d", "display_errors=0"]
        return [program("php"), *options, "-S", self.address, APPS / "index.php"]


class Go(Server):
    def __init__(self, site, go_folder):
        super().__init__(site)
        self._built = build_go(APPS / "server.go", go_folder)

    def command(self):
        return [self._built, LOOPBACK, str(self.port)]


def start_backends(stack, go_folder):
    return {
        "express": stack.add(Express),
        "django": stack.add(Django),
        "rails": stack.add(Rails),
        "php": stack.add(Php),
        "go": stack.add(Go, go_folder),
    }
