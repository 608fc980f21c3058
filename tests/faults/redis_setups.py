"""Logins, rights and certificates for a Redis, and the checks that a way of reaching it works."""

import re
import subprocess

from redis_values import await_log
from stack.nginx import STATUS
from stack.paths import PROJECT, program
from traffic import GUARDED, Traffic, enrol, start_edge

PASSWORD = "c0rrect/horse@battery"
NO_CLUSTER_RIGHTS = ("-asking", "-cluster")


def secret_file(stack, name, text):
    path = stack.folder / name
    path.write_text(text)
    path.chmod(0o600)
    return path


def parameters(options):
    return "".join(f" {name}={value}" for name, value in options.items())


def settings(url, options):
    return {"redis": url} | {f"redis_{name}": value for name, value in options.items()}


def assert_changes_flow(stack, url, **options):
    """With the sidecar and the edge set alike. Returns their logs."""
    sidecar = stack.sidecar(settings(url, options))
    owner = enrol(sidecar, stack.dns)
    nginx = start_edge(stack, redis_url=url + parameters(options))
    with Traffic(nginx, owner):
        assert sidecar.run("status").returncode == 0
    return sidecar.log + nginx.log


def assert_both_refuse(stack, message, url, **options):
    sidecar = stack.sidecar(settings(url, options))
    nginx = stack.nginx(GUARDED, redis_url=url + parameters(options))
    await_log(sidecar, message)
    await_log(nginx, message)
    assert nginx.request(STATUS).status == 503
    return sidecar.log + nginx.log + sidecar.run("status").stdout


def grant_documented_rights(redis, *more):
    """The users that docs/redis.md gives, so that the page cannot drift."""
    page = (PROJECT / "docs" / "redis.md").read_text()
    for rule in re.findall(r"^ACL SETUSER .*", page, re.MULTILINE):
        redis.execute_command(*rule.replace(">PASSWORD", f">{PASSWORD}").split(), *more)


def certificate_for_name(stack, authority, name):
    pair = stack.folder / f"{name}.crt", stack.folder / f"{name}.key"
    subprocess.run(
        [
            *(program("openssl"), "req", "-x509", "-nodes", "-subj", "/CN=server"),
            *("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"),
            *("-addext", f"subjectAltName=DNS:{name}", "-CA", authority[0], "-CAkey", authority[1]),
            *("-out", pair[0], "-keyout", pair[1]),
        ],
        capture_output=True,
        check=True,
    )
    return pair
