"""Many organizations with one proved domain each, and an edge that judges for them."""

import json

from edge import PROXY, ask, await_outcome, outcome, start_edge
from stack import request, wait_until
from stack.database import query

SERVER = f"location / {{ redirect_guard on; redirect_guard_org $http_x_org; {PROXY} }}"
BRISK = {"recheck.interval": "300ms"}


def record(number, label="redirect-guard"):
    return f"_{label}-verification.d{number}.com", f"{label}-verification=token{number}"


def rows(numbers):
    lines = (f"o{number},d{number}.com,token{number}\n" for number in numbers)
    return "organization_id,domain,token\n" + "".join(lines)


def status(sidecar):
    result = sidecar.run("status", "--json")
    return result.returncode, json.loads(result.stdout)


def brake_metric(sidecar):
    lines = request(sidecar.port, "/metrics").body.decode().splitlines()
    name = "redirect_guard_sidecar_recheck_brake "
    return next((float(line.removeprefix(name)) for line in lines if line.startswith(name)), None)


class Customers:
    """They are imported, with their records published under the sidecar's label."""

    def __init__(self, stack, settings, count=40):
        self.numbers = range(count)
        self.sidecar = stack.sidecar(BRISK | settings, start=False)
        for number in self.numbers:
            stack.dns.publish(*record(number, settings.get("dns.label", "redirect-guard")))
        result = self.sidecar.run("import", "-", input=rows(self.numbers), check=True)
        assert "TXT" not in result.stderr
        self.nginx = start_edge(stack, SERVER)

    def refused(self):
        def is_refused(number):
            answer = ask(self.nginx, f"https://d{number}.com/", headers={"X-Org": f"o{number}"})
            return outcome(answer) != "allow"

        return [number for number in self.numbers if is_refused(number)]

    def await_refused(self, numbers):
        wait_until(lambda: self.refused() == list(numbers), f"refusals of {numbers} alone")

    def await_verdict(self, number, url, wanted):
        await_outcome(self.nginx, url, wanted, headers={"X-Org": f"o{number}"})

    def pass_rounds(self, count, refused=()):
        """Waits until each domain has been rechecked so many times more, and then asks the edge."""
        def span():
            sql = "SELECT MIN(COALESCE(last_checked_at, 0)), MAX(last_checked_at) FROM domains"
            return query(self.sidecar.database, sql)[0]

        for _ in range(count):
            latest = span()[1] or 0
            wait_until(lambda: span()[0] > latest, "a round of rechecks")
        assert self.refused() == list(refused)
        ever = "SELECT id FROM events WHERE details LIKE ?"
        assert len(query(self.sidecar.database, ever, '%"cause":"downgraded"%')) == len(refused)

    def await_brake(self, value):
        wait_until(lambda: brake_metric(self.sidecar) == value, f"the brake at {value}")
