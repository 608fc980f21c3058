"""An installation of the last release is upgraded as docs/operating.md says, under load.

It builds that release, unless RELEASE_BUILD names a build folder of it. So it runs only when named:
    scripts/test tests/faults/check_upgrade.py
"""

import os
import shutil
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest

import traffic as traffic_module
from lossless import OrphanedNginx, start_lossless
from stack import Admin, wait_until
from stack.paths import MODULE, SIDECAR
from traffic import ALLOW, Traffic, await_verdicts, enrol

pytestmark = [pytest.mark.both_databases, pytest.mark.timeout(3600)]


def start_released_sidecar(stack, release, settings=None):
    sidecar = stack.sidecar(settings, start=False)
    sidecar.program = release / "bin" / SIDECAR.name
    sidecar.start()
    return sidecar


def upgrade_module(nginx, release):
    """As `service nginx upgrade` does."""
    config = nginx.config_file.read_text()
    nginx.config_file.write_text(config.replace(str(release / MODULE.name), str(MODULE)))
    old_master = int((nginx.folder / "pid").read_text())
    os.kill(old_master, signal.SIGUSR2)
    wait_until(lambda: nginx.started_workers() == 2 * nginx.workers, "the new workers")
    os.kill(old_master, signal.SIGQUIT)
    wait_until(lambda: not (nginx.folder / "pid.oldbin").exists(), "the old master to end")
    new_master = int((nginx.folder / "pid").read_text())
    assert str(MODULE) in Path(f"/proc/{new_master}/maps").read_text()


def change_and_see(flows):
    """A URL is added and another removed, and every edge follows."""
    for flow in flows:
        assert flow.remove(wait_until(flow.write, "the sidecar to take a write"))
        flow.settle()
        flow.flow(200)


@pytest.mark.parametrize("pinned", [True, False], ids=["public key", "no public key"])
def test_no_request_is_refused_at_any_step(stack, release, pinned, monkeypatch):
    monkeypatch.setattr(traffic_module, "PAUSE_SECONDS", 0)
    first = start_released_sidecar(stack, release)
    second = start_released_sidecar(stack, release, first.shared_settings)
    owner = enrol(first, stack.dns)
    key = shutil.copy(first.folder / "public-key", stack.folder)
    http = f"redirect_guard_public_key {key};" if pinned else ""
    edges = [
        start_lossless(stack, OrphanedNginx, module=release / MODULE.name, http=http)
        for _ in range(2)
    ]
    with ExitStack() as running:
        flows = [running.enter_context(Traffic(nginx, owner)) for nginx in edges]
        change_and_see(flows)
        first.run("backup", stack.folder / "backup", check=True)

        for nginx in edges:
            upgrade_module(nginx, release)
            change_and_see(flows)

        for sidecar in (first, second):
            sidecar.program = SIDECAR
            sidecar.restart()
            for flow in flows:
                flow.owner = Admin(sidecar.port, owner.token, "org_acme")
            change_and_see(flows)

        newcomer = start_lossless(stack, http=http)
        await_verdicts(newcomer, {flows[0].write(): ALLOW})
        first.run("status", check=True)
