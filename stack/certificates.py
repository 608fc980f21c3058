"""A self-signed certificate for a server on loopback."""

import subprocess
from pathlib import Path

from .paths import program
from .ports import LOOPBACK


def make_certificate(certificate: Path, key: Path) -> None:
    subprocess.run(
        [
            *(program("openssl"), "req", "-x509", "-nodes", "-days", "365"),
            *("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"),
            *("-subj", f"/CN={LOOPBACK}", "-addext", f"subjectAltName=IP:{LOOPBACK}"),
            *("-keyout", key, "-out", certificate),
        ],
        capture_output=True,
        check=True,
    )
