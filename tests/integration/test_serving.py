"""What an operator relies on: error codes, limits, metrics, the log and a clean stop."""

import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from edge import Wire
from stack import Admin, request, wait_until
from stack.admin import CHALLENGES, DOMAINS, PATTERNS
from stack.ports import accepts_connections
from stack.waiting import DEADLINE_SECONDS

pytestmark = pytest.mark.both_databases


def refusal(response):
    return response.status, response.code


def metric(sidecar, name, **labels):
    text = request(sidecar.port, "/metrics").expect(200).body.decode()
    shown = ",".join(f'{label}="{labels[label]}"' for label in sorted(labels))
    series = f"redirect_guard_sidecar_{name}" + (f"{{{shown}}}" if labels else "")
    found = re.search(rf"^{re.escape(series)} (\S+)$", text, re.MULTILINE)
    return found and float(found[1])


def test_each_error_code_has_its_status(stack):
    sidecar = stack.sidecar({"allow_email_codes": True, **stack.mail.settings})
    owner, rival = (sidecar.operator.create_organization(name) for name in ("owner", "rival"))
    owner.prove("acme.co", stack.dns)
    held, missing, broken = (rival.start_challenge(x).data for x in ("acme.co", "a.co", "b.co"))
    stack.dns.publish(held["record_name"], held["record_value"])
    stack.dns.fail(broken["record_name"])
    member = owner.post("/v1/orgs/owner/members", email="a@acme.co", role="member").data
    links = f"/v1/orgs/owner/members/{member['id']}/console-links"
    mailed = owner.ask_for_code("c.co").data["challenge_id"]
    wrong_code = "000001" if stack.mail.await_code("admin@c.co") == "000000" else "000000"
    answers = {
        (400, "CODE_INCORRECT"): owner.answer(mailed, wrong_code),
        (403, "FEATURE_DISABLED"): owner.start_challenge("eu.acme.co", scope="host"),
        (409, "DOMAIN_HELD"): rival.ask_for_code("acme.co"),
        (400, "INVALID_REQUEST_BODY"): owner.post("/v1/orgs"),
        (400, "INVALID_PARAMETER"): owner.get(f"{DOMAINS}?limit=0"),
        (400, "APEX_INVALID"): owner.start_challenge("co.uk"),
        (400, "INVALID_PATTERN"): owner.add_pattern("https://acme.co/?a"),
        (400, "INVALID_IMAGE"): owner.upload("/v1/auth/orgs/profile/logo", b"<svg/>"),
        (401, "UNAUTHORIZED"): Admin(sidecar.port, "wrong").get(DOMAINS),
        (403, "FORBIDDEN"): Admin(sidecar.port, member["token"]).start_challenge("a.co"),
        (404, "NOT_FOUND"): owner.get("/v1/nothing"),
        (404, "ORGANIZATION_NOT_FOUND"): owner.get("/v1/public/orgs/none"),
        (404, "MEMBER_NOT_FOUND"): owner.get("/v1/orgs/owner/members/none"),
        (404, "KEY_NOT_FOUND"): owner.delete("/v1/orgs/owner/keys/none"),
        (404, "CHALLENGE_NOT_FOUND"): owner.verify("none"),
        (404, "DOMAIN_NOT_FOUND"): owner.get(f"{DOMAINS}/none"),
        (404, "PATTERN_NOT_FOUND"): owner.delete(f"{PATTERNS}/none"),
        (404, "IMAGE_NOT_FOUND"): owner.get("/v1/public/orgs/owner/logo"),
        (404, "BRAND_NOT_FOUND"): owner.get("/v1/public/orgs/rival/domains/acme.co/brand"),
        (404, "CONSOLE_LINK_NOT_FOUND"): owner.delete(f"{links}/none"),
        (405, "METHOD_NOT_ALLOWED"): owner.delete("/v1/orgs"),
        (409, "ORGANIZATION_EXISTS"): owner.post("/v1/orgs", id="owner", name="Again"),
        (409, "KEY_EXISTS"): owner.post("/v1/orgs/rival/keys", key=owner.create_key()),
        (409, "APEX_TAKEOVER_REQUIRED"): rival.verify(held["challenge_id"]),
        (409, "DNS_NOT_PROPAGATED"): rival.verify(missing["challenge_id"]),
        (413, "PAYLOAD_TOO_LARGE"): owner.post("/v1/orgs", name="a" * 2**21),
        (431, "HEADERS_TOO_LARGE"): request(sidecar.port, "/healthz", headers={"A": "a" * 2**15}),
        (503, "DNS_LOOKUP_FAILED"): rival.verify(broken["challenge_id"]),
    }
    assert [refusal(answer) for answer in answers.values()] == list(answers)


def test_an_expired_challenge_says_so(stack):
    owner = stack.sidecar({"dns.challenge_lifetime": "1ms"}).operator.create_organization()
    challenge = owner.start_challenge("acme.co").data["challenge_id"]
    wait_until(lambda: refusal(owner.verify(challenge)) == (400, "CHALLENGE_EXPIRED"))


def test_look_ups_past_the_rate_are_refused_for_that_organization_alone(stack):
    sidecar = stack.sidecar({"rate_limit.per_minute": 1, "rate_limit.burst": 2})
    owner, other = sidecar.operator.create_organization(), sidecar.operator.create_organization()
    domain = owner.prove("acme.co", stack.dns)
    challenge = owner.start_challenge("acme.com").data["challenge_id"]
    owner.get(f"{CHALLENGES}/{challenge}").expect(200)
    asked = len(stack.dns.queries)
    for response in (
        owner.get(f"{CHALLENGES}/{challenge}"),
        owner.verify(challenge),
        owner.post(f"{DOMAINS}/{domain}/verify"),
    ):
        assert refusal(response) == (429, "RATE_LIMITED")
        assert 1 <= int(response.headers["Retry-After"]) <= 60
    assert len(stack.dns.queries) == asked
    owner.get(DOMAINS).expect(200)
    other.prove("example.com", stack.dns)


def test_metrics_count_requests_look_ups_and_the_published_version(stack):
    sidecar = stack.sidecar()
    owner = sidecar.operator.create_organization()
    owner.prove("acme.co", stack.dns)
    for name in ("one", "two"):
        owner.get(f"{DOMAINS}/{name}")
    route = f"{DOMAINS}/{{id}}"
    assert metric(sidecar, "requests_total", method="GET", route=route, status=404) == 2
    assert metric(sidecar, "dns_lookups_total", outcome="records", resolver="127.0.0.1") == 1
    wait_until(lambda: request(sidecar.port, "/readyz").status == 200)
    version = request(sidecar.port, "/readyz").data["version"]
    wait_until(lambda: metric(sidecar, "published_version") == version)


def test_each_request_has_one_log_line(stack):
    sidecar = stack.sidecar()
    sidecar.operator.create_organization("acme").get(f"{DOMAINS}/none")
    request(sidecar.port, "/nothing")
    lines = re.findall(r"message=request (.*) peer=127.0.0.1 duration_ms=\d+$", sidecar.log, re.M)
    assert lines == [
        "method=POST route=/v1/orgs status=201 reason=- actor=operator organization=-",
        f"method=GET route={DOMAINS}/{{id}} status=404 reason=unknown_domain actor=operator"
        " organization=acme",
        "method=- route=- status=404 reason=unknown_route actor=- organization=-",
    ]


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_stop_answers_the_request_under_way_and_publishes_its_change(stack, stop):
    sidecar = stack.sidecar({"dns.timeout": "60s"})
    owner = sidecar.operator.create_organization("acme")
    challenge = owner.start_challenge("acme.co").data
    stack.dns.publish(challenge["record_name"], challenge["record_value"])
    released = threading.Event()

    def held_back(query):
        released.wait(DEADLINE_SECONDS)
        return stack.dns.resolve(query)

    stack.dns.script("*", held_back)
    # The second connection stays idle, and must not hold up the stop.
    with ThreadPoolExecutor(1) as pool, Wire(sidecar):
        answer = pool.submit(owner.verify, challenge["challenge_id"])
        wait_until(lambda: stack.dns.queries)
        sidecar.signal(stop)
        wait_until(lambda: not accepts_connections(sidecar.port))
        released.set()
        assert answer.result().status == 200
        assert sidecar.wait() == 0

    nginx = stack.nginx(
        "location / { redirect_guard on; redirect_guard_org acme; proxy_pass http://sessions; }"
    )
    nginx.await_status(200, "/?redirect_url=https://acme.co/")
