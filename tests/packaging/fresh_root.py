"""A new Debian 12 root, with processes and mounts of its own that end with it."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from products import run

ENVIRONMENT = {
    "PATH": "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin",
    "HOME": "/root",
    "DEBIAN_FRONTEND": "noninteractive",
}
FILES = {
    "etc/apt/apt.conf.d/fresh-root": 'APT::Install-Recommends "no"; APT::Get::Assume-Yes "yes";\n',
    "etc/dpkg/dpkg.cfg.d/fresh-root": "force-unsafe-io\n",
    "usr/sbin/policy-rc.d": "#!/bin/sh\nexit 101\n",
    "usr/local/bin/sudo": '#!/bin/sh\nexec "$@"\n',
    "usr/local/bin/systemctl": (Path(__file__).parent / "systemctl").read_text(),
}
STEP_SECONDS = 1800


def make_root(folder):
    if "DEBIAN_ROOT" in os.environ:
        run("cp", "--archive", os.environ["DEBIAN_ROOT"], folder)
    else:
        assert shutil.which("debootstrap"), "install debootstrap, or set DEBIAN_ROOT"
        run("debootstrap", "--variant=minbase", "bookworm", folder)
    for name, text in FILES.items():
        (folder / name).write_text(text)
        (folder / name).chmod(0o755 if text.startswith("#!") else 0o644)


@contextmanager
def entered(folder, *, network):
    """Gives a function that runs a script in the root. Without `network`, it has only loopback."""
    kinds = ["--pid", "--mount", *([] if network else ["--net"])]
    command = ["unshare", *kinds, "--fork", f"--root={folder}", "--mount-proc"]
    # The kernel ends every process in there when this one does, at the end of its input.
    first = [*command, "bash", "-c", "echo; read"]
    with subprocess.Popen(first, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline(), "this check needs root, and namespaces"
        pid = Path(f"/proc/{holder.pid}/task/{holder.pid}/children").read_text().strip()
        enter = ["nsenter", "--target", pid, *kinds]
        if not network:
            run("nsenter", "--target", pid, "--net", "ip", "link", "set", "lo", "up")

        def shell(script):
            return run(
                *(*enter, "--root", "--wd", "bash", "-euo", "pipefail", "-c", f"cd\n{script}"),
                env=ENVIRONMENT,
                stdin=subprocess.DEVNULL,
                timeout=STEP_SECONDS,
            )

        yield shell
