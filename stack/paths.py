"""Where the built product and the system's programs are."""

import os
import shutil
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
BUILD = PROJECT / os.environ.get("BUILD_DIR", "build")
SIDECAR = BUILD / "bin" / "redirect-guard"
MODULE = BUILD / "ngx_http_redirect_guard_module.so"
# The library that a build with sanitizers needs, or None.
SANITIZER_RUNTIME = os.environ.get("SANITIZER_RUNTIME")
EXAMPLES = PROJECT / "nginx-conf"


def program(name: str) -> str:
    """Debian's copy first. An ordinary user's PATH lacks /usr/sbin, where the servers are."""
    found = shutil.which(name, path="/usr/sbin:/usr/bin") or shutil.which(name)
    if found is None:
        raise FileNotFoundError(f"{name} is not installed; see scripts/packages.txt")
    return found
