"""docs/rollout.md takes 5,000 customers from a platform's database to enforced, as written."""

import json
import re
import shlex
import subprocess
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from itertools import cycle

from stack import Stack, wait_until
from stack.database import query
from stack.nginx import STATUS
from stack.paths import PROJECT
from stack.ports import LOOPBACK
from stack.postgres import postgres_program
from stack.waiting import DEADLINE_SECONDS

PAGE = (PROJECT / "docs" / "rollout.md").read_text()
ATTACK = "https://attacker.example.org/"

CUSTOMERS = set(range(5000))
# The platform knows no domain of the first kind, and only one of the two that the second uses.
WITHOUT_DOMAIN = {number for number in CUSTOMERS if number % 50 == 1}
WITH_SHOP = {number for number in CUSTOMERS if number % 50 == 2}
SILENT = {number for number in CUSTOMERS if number % 500 == 3}
MENDED = {number for number in WITH_SHOP if number < 2500}
STILL_REFUSED = WITHOUT_DOMAIN | WITH_SHOP - MENDED
READY = CUSTOMERS - STILL_REFUSED - SILENT


def blocks(step, language="sh"):
    section = PAGE.partition(f"\n## {step}. ")[2].partition("\n## ")[0]
    return re.findall(rf"^```{language}\n(.*?)^```$", section, re.MULTILINE | re.DOTALL)


def urls_of(number):
    own = [f"https://app.customer{number}.com/callback"]
    return own + [f"https://shop{number}.com/paid"] * (number in WITH_SHOP)


def make_platform(address):
    query(address, "CREATE TABLE customers (id text, name text, owner_email text, api_key text)")
    query(address, "CREATE TABLE customer_domains (customer_id text, domain text)")
    query(
        address,
        "INSERT INTO customers SELECT 'org_' || n, 'Customer \"' || n || '\", Inc', "
        "'owner@customer' || n || '.com', 'sk_live_of_' || n FROM unnest(?) n",
        list(CUSTOMERS),
    )
    add_domains(address, "customer", CUSTOMERS - WITHOUT_DOMAIN)


def add_domains(address, stem, numbers):
    insert = "INSERT INTO customer_domains SELECT 'org_' || n, ? || n || '.com' FROM unnest(?) n"
    query(address, insert, stem, list(numbers))


class Terminal:
    """Runs the page's commands against each sidecar in turn. Only addresses and days change."""

    def __init__(self, sidecars, platform):
        self.sidecars = cycle(sidecars)
        self.platform = platform
        self.days = 7

    def run(self, commands, check=True, **variables):
        sidecar = next(self.sidecars)
        guard = shlex.join(map(str, [sidecar.program, "--config", sidecar.write_config()]))
        script = "\n".join([
            'sudo() { "$@"; }',
            f'redirect-guard() {{ {guard} "$@"; }}',
            f'psql() {{ {postgres_program("psql")[-1]} "$@"; }}',
            re.match(r"admin\(\).*?; }\n", blocks(2)[0], re.DOTALL)[0],
            commands,
        ])
        script = script.replace("127.0.0.1:8081", sidecar.address)
        script = script.replace("/var/lib/redirect-guard", sidecar.settings["state_dir"])
        result = subprocess.run(
            ["bash", "-euc", script.replace("--days 7", f"--days {self.days}")],
            cwd=sidecar.folder,
            env={**sidecar.environment, "PATH": "/usr/bin:/bin", "no_proxy": "*",
                 "PLATFORM_DATABASE": self.platform, **variables},
            capture_output=True,
            text=True,
        )
        # Status 1 is an answer of no, which the caller may be waiting out.
        assert result.returncode in ((0,) if check else (0, 1)), result.stderr
        return result.stdout

    def listed(self, state=""):
        lines = self.run(f"sudo redirect-guard rollout list {state} --days 7").splitlines()
        return {int(line.split("\t")[0].removeprefix("org_")) for line in lines}


def configure(edge, mode):
    """The service is a server of the same NGINX, which is much quicker than the stack's."""
    (config,) = blocks(2, "nginx")
    http, server = re.fullmatch(r"(.*)server {\n.*?;\n(.*)}\n", config, re.DOTALL).groups()
    service = f"unix:{edge.folder}/service"
    server = server.replace("http://sessions", f"http://{service}")
    edge.configure(
        server.replace("redirect_guard report", f"redirect_guard {mode}"),
        http=f"{http} server {{ listen {service}; return 200; }}",
    )


def start_edge(stack):
    edge = stack.nginx(start=False)
    configure(edge, "report")
    edge.start()
    edge.await_status(200, STATUS)
    return edge


def replay(edges, urls=urls_of):
    """Sends the requests of all but the silent, spread over the edges. Returns who was refused."""
    refused = set()
    with ExitStack() as open_connections:
        connections = cycle([
            open_connections.enter_context(
                closing(HTTPConnection(LOOPBACK, edge.port, timeout=DEADLINE_SECONDS))
            )
            for edge in edges
        ])
        for number in sorted(CUSTOMERS - SILENT):
            headers = {"Authorization": f"Bearer sk_live_of_{number}"}
            for url, connection in zip(urls(number), connections):
                connection.request("GET", f"/v1/sessions?redirect_url={url}", headers=headers)
                with connection.getresponse() as response:
                    response.read()
                assert response.status in (200, 400)
                refused |= {number} if response.status == 400 else set()
    return refused


def await_edges(sidecar, edges):
    """Until each has said that it has the database's version."""
    version = int(sidecar.operator.get("/v1/snapshot").data["version"])

    def level():
        known = sidecar.operator.get("/v1/edges").data["edges"]
        return [int(each["version"]) >= version for each in known] == [True] * len(edges)

    wait_until(level, "the edges to report the newest version")


def see_and_mend(terminal, platform):
    def refused():
        return terminal.run("sudo redirect-guard rollout list not_ready").count("was refused")

    wait_until(lambda: refused() == len(WITHOUT_DOMAIN | WITH_SHOP), "the refusals to be listed")
    *lines, answer = terminal.run(blocks(4)[0]).splitlines()
    assert any(line.startswith("org_2\t") and "shop2.com" in line for line in lines)
    assert {each["cause"] for each in json.loads(answer)["data"]["refusals"]} == {"never_added"}
    add_domains(platform, "shop", MENDED)
    assert f"{len(MENDED)} domains" in terminal.run(blocks(1)[0])


def enforce_while_traffic_flows(terminal, edges, mended_at):
    """The days are cut to the time since the mending, which covers a cycle of the traffic."""
    assert replay(edges) == set()

    def all_ready_are_enforced():
        assert replay(edges) == set()
        terminal.days = (time.monotonic() - mended_at) / 86_400
        terminal.run(blocks(5)[0], check=False)
        return not terminal.listed() & READY

    wait_until(all_ready_are_enforced, "the ready to be enforced", 3 * DEADLINE_SECONDS)


def test_five_thousand_customers_go_from_one_file_to_enforced(postgres):
    with postgres.database() as platform, Stack(postgres.database) as stack:
        make_platform(platform)
        first = stack.sidecar()
        terminal = Terminal([first, stack.sidecar(first.shared_settings)], platform)
        assert "5000 organizations" in terminal.run(blocks(1)[0])

        edges = [start_edge(stack), start_edge(stack)]
        await_edges(first, edges)
        assert terminal.run(blocks(2)[0]).count('"live"') == 2
        assert replay(edges) == set()
        for edge in edges:
            configure(edge, "on")
            edge.reload()
        see_and_mend(terminal, platform)
        mended_at = time.monotonic()
        await_edges(first, edges)
        assert terminal.run(blocks(5)[0], check=False) == "Would enforce 0 organizations.\n"

        enforce_while_traffic_flows(terminal, edges, mended_at)
        assert terminal.listed() == STILL_REFUSED | SILENT
        await_edges(first, edges)
        assert replay(edges) == set()
        assert replay(edges, lambda _: [ATTACK]) == READY

        by_hand = min(SILENT)
        assert f"org_{by_hand}\t" in terminal.run(blocks(5)[1], ORGANIZATION=f"org_{by_hand}")
        while "Last batch" in terminal.run("sudo redirect-guard rollout"):
            terminal.run(blocks(6)[0])
        assert terminal.listed() == CUSTOMERS - {by_hand}
        await_edges(first, edges)
        assert replay(edges, lambda number: [ATTACK] * (number % 10 == 0)) == set()
