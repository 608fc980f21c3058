"""What scripts/run starts: the whole stack, the walk, and commands to try."""

import argparse
import re
import shlex
import signal
import sys
import time
from pathlib import Path

from .admin import CHALLENGES
from .console import console_link
from .nginx import STATUS, Nginx
from .paths import EXAMPLES
from .sidecar import Sidecar
from .stack import Stack
from .walk import CALLBACK, DOMAIN, SESSIONS, Walk

INVITATION = """
{domain} is verified again. Try the edge:

  curl {sessions} -H 'Authorization: Bearer {key}' --json '{{"redirect_url": "{callback}"}}'
  curl {sessions} -H 'Authorization: Bearer {key}' --json '{{"redirect_url": "https://example.org/"}}'
  curl {status}

Open the console as Acme's owner, and mend example.org under Refusals. The link works once:

  {link}

To sign in again, or as the operator, use the token in {token_file}
To verify a domain there, publish the record that it shows in the local resolver:

  {control} local_data 'NAME. TXT "VALUE"'

Or prove one through the API. The first answer has the VALUE and the ID:

  admin() {{ curl -H "Authorization: Bearer $(cat {token_file})" -H 'X-Organization-Id: {organization}' "$@"; }}
  admin {challenges}/dns --json '{{"apex_domain": "example.org"}}'
  {control} local_data '_redirect-guard-verification.example.org. TXT "VALUE"'
  admin {challenges}/dns/verify --json '{{"challenge_id": "ID"}}'

Configs and logs are in {folder}. Ctrl-C stops everything and removes them."""  # noqa: E501


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/run", description="Runs Redirect Guard locally.")
    parser.add_argument("--once", action="store_true", help="exit after the walk")
    parser.add_argument(
        "--nginx-config",
        type=Path,
        default=EXAMPLES / "api-key.conf",
        metavar="FILE",
        help="an edited copy of nginx-conf/api-key.conf to run instead",
    )
    return parser.parse_args()


def invite(stack: Stack, sidecar: Sidecar, walk: Walk) -> None:
    walk.owner.prove(DOMAIN, walk.zone)
    walk.nginx.await_status(
        200, f"{SESSIONS}?redirect_url={CALLBACK}", headers={"Authorization": walk.key}
    )
    text = INVITATION.format(
        link=console_link(walk.owner, f"owner@{DOMAIN}"),
        domain=DOMAIN,
        callback=CALLBACK,
        key=walk.key,
        organization=walk.owner.organization,
        sessions=walk.nginx.url + SESSIONS,
        status=walk.nginx.url + STATUS,
        challenges=sidecar.url + CHALLENGES,
        token_file=shlex.quote(str(sidecar.folder / "operator-token")),
        control=shlex.join(walk.zone.control_command()),
        folder=stack.folder,
    )
    print(text, flush=True)


def show_roll_out(stack: Stack, sidecar: Sidecar, nginx: Nginx) -> None:
    if not re.search(r"(?m)^[^#\n]*redirect_guard_feedback\s+on", nginx.config_file.read_text()):
        print("\nThe roll-out is not shown, since the config lacks `redirect_guard_feedback on`.")
        return
    print("\nA second customer starts in report, where nothing is refused yet:\n")
    owner = sidecar.operator.create_organization("org_globex", "Globex", enforcement="report")
    Walk(nginx, stack.unbound, owner, owner.create_key()).roll_out()


def run(stack: Stack, arguments: argparse.Namespace) -> None:
    sidecar = stack.sidecar({**stack.unbound.sidecar_settings, "console.link_lifetime": "1d"})
    nginx = stack.nginx(example=arguments.nginx_config.resolve())
    print(
        f"\nNGINX {nginx.address}, sidecar {sidecar.address}, Redis {stack.redis.address}, "
        f"unbound {stack.unbound.address}, backend {stack.backend.address}\n"
    )
    owner = sidecar.operator.create_organization("org_acme", "Acme")
    walk = Walk(nginx, stack.unbound, owner, owner.create_key())
    walk.guard_a_domain()
    show_roll_out(stack, sidecar, nginx)
    if arguments.once:
        return
    try:
        invite(stack, sidecar, walk)
        while True:
            time.sleep(1)
    except KeyboardInterrupt:
        print("\nStopping.")


def main() -> None:
    arguments = parse_arguments()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with Stack() as stack:
            run(stack, arguments)
    except (AssertionError, OSError, RuntimeError) as error:
        sys.exit(f"Failed: {error}")
    except KeyboardInterrupt:
        sys.exit("Interrupted before the walk ended.")


if __name__ == "__main__":
    main()
