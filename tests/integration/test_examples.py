"""Each file of nginx-conf/ in a real NGINX: what it lets through, and what it refuses."""

import json
import re
import ssl
import subprocess
from contextlib import closing
from http.client import HTTPSConnection
from urllib.parse import quote

import pytest

from edge import CASES, FOREIGN, FORM, INVALID_URL, NOT_REGISTERED, NOT_VERIFIED, OURS
from edge import ask, in_query, session
from images import PNG
from stack import Response, wait_until
from stack.console import SESSION
from stack.nginx import STATUS
from stack.paths import EXAMPLES, PROJECT
from stack.ports import LOOPBACK
from stack.threaded import HttpHandler, TcpServer, serving
from stack.waiting import DEADLINE_SECONDS
from test_alert_rules import RULES

OTHERS = "https://example.net/"
LOCAL = "http://localhost:3000/callback"
TEST_KEY = "sk_test_0123456789abcdef"
LIVE_KEY = "sk_live_0123456789abcdef"
MIB = 1024 * 1024
PAGE_ORIGIN = "https://app.example.com"

# tests/browser/test_oauth.py runs oauth.conf.
RUN = {RULES.name, "oauth.conf"}


def runs(name):
    """Gives a test, as `nginx`, the example of that name."""
    RUN.add(name)
    return pytest.mark.parametrize("nginx", [name], indirect=True, scope="module")


runs_a_copy_of_the_first_oauth_example = pytest.mark.parametrize(
    "nginx", [CASES.parent / "fixtures" / "oauth-0.1.0.conf"], indirect=True, scope="module"
)


def test_every_example_is_run_by_a_test():
    assert {path.name for path in EXAMPLES.iterdir()} == RUN


class Authentication(HttpHandler):
    """Knows two cookies, of which one belongs to no organization."""

    def do_GET(self):
        organization = {"user=ada": "org_acme", "user=guest": ""}.get(self.headers["Cookie"])
        self.send_response(401 if organization is None else 200)
        self.send_header("X-Organization-Id", organization or "")
        self.send_header("Content-Length", "0")
        self.end_headers()


@pytest.fixture(scope="module")
def authentication(module_stack):
    port = module_stack.reserve_port()
    with serving(TcpServer((LOOPBACK, port), Authentication), None):
        yield f"{LOOPBACK}:{port}"


@pytest.fixture(scope="module")
def sidecar(module_stack):
    own = module_stack.sidecar(start=False)
    own.run("import", CASES / "domains.csv", check=True)
    own.start()
    for key in (TEST_KEY, LIVE_KEY):
        own.operator.post("/v1/orgs/org_acme/keys", key=key).expect(201)
    wait_until(lambda: own.operator.get("/v1/snapshot").data["state"] == "published")
    return own


@pytest.fixture(scope="module")
def nginx(request, module_stack, sidecar, authentication):
    """Its cache holds the snapshot already, as after any restart."""
    server = module_stack.nginx(example="api-key.conf")
    version = sidecar.operator.get("/v1/snapshot").data["version"]
    server.await_response(lambda each: (each.data or {}).get("version", 0) >= version, STATUS)
    server.stop()
    addresses = {"127.0.0.1:9001": authentication, "127.0.0.1:8081": sidecar.address}
    server.configure_example(request.param, addresses)
    server.start()
    yield server
    server.stop()


def bearing(key):
    return {"Authorization": f"Bearer {key}"}


def answer(response):
    """A refusal's code, or else the status."""
    is_json = response.headers.get_content_type() == "application/json"
    return (is_json and response.code) or response.status


@runs("api-key.conf")
@pytest.mark.parametrize(
    "key, url, wanted",
    [
        (LIVE_KEY, OURS, 200),
        (LIVE_KEY, OTHERS, NOT_VERIFIED),
        (LIVE_KEY, "https://app.example.com/elsewhere", NOT_REGISTERED),
        ("made-up", OURS, "UNAUTHORIZED"),
    ],
)
@pytest.mark.parametrize("path", ["/v1/sessions", "/v1/sessions/"])
def test_a_key_opens_its_own_organizations_domains(nginx, received, path, key, url, wanted):
    assert answer(ask(nginx, url, path, headers=bearing(key))) == wanted
    assert len(received) == (wanted == 200)


def test_the_readmes_snippet_allows_and_refuses(module_stack, sidecar, received, tmp_path):
    [snippet] = re.findall(r"```nginx\n(.*?)```", (PROJECT / "README.md").read_text(), re.DOTALL)
    whole = tmp_path / "nginx.conf"
    whole.write_text(
        "load_module modules/ngx_http_redirect_guard_module.so; worker_processes auto; events {}\n"
        f"http {{\n{snippet}}}"
    )
    nginx = module_stack.nginx(start=False)
    nginx.configure_example(whole, {"127.0.0.1:9000": module_stack.backend.address})
    nginx.start()
    caller = {"headers": bearing(LIVE_KEY)}
    nginx.await_status(200, in_query(OURS, "/v1/sessions"), **caller)
    received.clear()

    for path in ("/v1/sessions", "/v1/sessions/"):
        assert answer(ask(nginx, OURS, path, **caller)) == 200
        assert answer(ask(nginx, OTHERS, path, **caller)) == NOT_VERIFIED
        assert answer(ask(nginx, OURS, path)) == "UNAUTHORIZED"
    assert [each.body for each in received] == [session(OURS)] * 2


def preflight(nginx, origin):
    headers = {
        "Origin": origin,
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization",
    }
    return nginx.request(in_query(OURS), method="OPTIONS", headers=headers)


@runs("api-key.conf")
def test_a_preflight_that_meets_the_guard_has_no_key(nginx):
    assert answer(preflight(nginx, PAGE_ORIGIN)) == "UNAUTHORIZED"


@runs("cors.conf")
@pytest.mark.parametrize("origin, allowed", [(PAGE_ORIGIN, PAGE_ORIGIN), (FOREIGN[:-1], None)])
def test_nginx_answers_a_preflight_itself(nginx, received, origin, allowed):
    headers = preflight(nginx, origin).expect(204).headers
    assert headers["Access-Control-Allow-Origin"] == allowed
    assert "Authorization" in headers["Access-Control-Allow-Headers"]
    assert not received


@runs("cors.conf")
@pytest.mark.parametrize("url, wanted", [(OURS, 200), (OTHERS, NOT_VERIFIED)])
def test_the_call_after_a_preflight_is_judged_and_its_page_may_read_the_answer(nginx, url, wanted):
    headers = {"Origin": PAGE_ORIGIN, **bearing(LIVE_KEY)}
    response = nginx.request(in_query(url), method="POST", headers=headers)
    assert answer(response) == wanted
    assert response.headers.get_all("Access-Control-Allow-Origin") == [PAGE_ORIGIN]


@runs("auth-request.conf")
@pytest.mark.parametrize(
    "user, url, wanted",
    [
        ("ada", OURS, 200),
        ("ada", OTHERS, NOT_VERIFIED),
        ("guest", OTHERS, "UNAUTHORIZED"),
        ("stranger", OTHERS, 401),
    ],
)
def test_the_service_names_the_organization_and_the_client_cannot(
    nginx, received, user, url, wanted
):
    headers = {"Cookie": f"user={user}", "X-Organization-Id": "org_other"}
    assert answer(ask(nginx, url, headers=headers)) == wanted
    forwarded = [(each.headers.get_all("X-Organization-Id"), each.body) for each in received]
    assert forwarded == ([(["org_acme"], session(url))] if wanted == 200 else [])


@runs("report.conf")
def test_a_roll_out_refuses_nothing_and_its_command_counts_what_it_would(nginx, received):
    sent = [(LIVE_KEY, OURS), (LIVE_KEY, FOREIGN), (LIVE_KEY, OTHERS), ("made-up", OURS)]
    for key, url in sent:
        ask(nginx, url, "/say%22hi%22?code=secret", headers=bearing(key)).expect(200)
    assert len(received) == len(sent)

    log = nginx.folder / "guard.json"
    wait_until(lambda: log.read_text().count("\n") == len(sent), "the access log")
    entries = [json.loads(line) for line in log.read_text().splitlines()]
    assert sorted(entry["result"] for entry in entries) == ["allow", "deny", "deny", "deny"]
    assert {entry["path"] for entry in entries} == {'/say"hi"'}
    assert not re.search(f"secret|{LIVE_KEY}", log.read_text())

    command = re.search(r"jq -r .*", nginx.config_file.read_text())[0]
    counts = subprocess.check_output(["bash", "-o", "pipefail", "-c", command], text=True)
    assert sorted(map(str.split, counts.splitlines())) == [
        ["1", "org_acme", "domain_not_verified", "example.net"],
        ["1", "org_acme", "domain_not_verified", "example.org"],
        ["1", "unknown_key"],
    ]


def authorize(clients, url):
    return f"/authorize?response_type=code&{clients}&redirect_uri={quote(url, safe='')}&state=a%26b"


@runs_a_copy_of_the_first_oauth_example
@pytest.mark.parametrize(
    "clients, url, wanted",
    [
        ("client_id=acme-web", OURS, 200),
        ("client_id=other-web&scope=openid+email&x-client-SKU=1", OTHERS, 200),
        ("client_id=acme-web", OTHERS, NOT_VERIFIED),
        ("client_id=acme-web&redirect_uri=https://acme.co/", OURS, INVALID_URL),
        ("client_id=unknown", OURS, "UNAUTHORIZED"),
        ("client_id=other-web&client_id=acme-web", OTHERS, "UNAUTHORIZED"),
        ("CLIENT_ID=other-web&client_id=acme-web", OTHERS, "UNAUTHORIZED"),
        ("client_id=other-web&client%5Fid=acme-web", OTHERS, "UNAUTHORIZED"),
        ("client_id=other-web&client.id=acme-web", OTHERS, "UNAUTHORIZED"),
        ("client_id=other-web&client_id[]=acme-web", OTHERS, "UNAUTHORIZED"),
        ("client_id=other-web&a=1;client_id=acme-web", OTHERS, "UNAUTHORIZED"),
    ],
)
def test_a_redirect_uri_must_belong_to_the_one_client(nginx, received, clients, url, wanted):
    target = authorize(clients, url)
    assert answer(nginx.request(target)) == wanted
    assert [each.target for each in received] == ([target] if wanted == 200 else [])


@runs_a_copy_of_the_first_oauth_example
def test_no_other_way_leads_to_the_authorization_endpoint(nginx, received):
    target = authorize("client_id=other-web", OTHERS)
    second = {"body": "client_id=acme-web", "headers": FORM}
    nginx.request(target, **second).expect(403)
    nginx.request(target.replace("?", "/?")).expect(404)
    nginx.request(target, method="GET", **second).expect(200)
    nginx.request("/authorize/../token", body="code=1", headers=FORM).expect(200)
    assert [(each.target, each.body) for each in received] == [(target, b""), ("/token", b"code=1")]


@runs("next-redirect.conf")
@pytest.mark.parametrize("url", [OURS, "https://app.example.com/cb/a%2Fb?c=%26&d=$uri#e"])
@pytest.mark.parametrize("name", ["next", "n%65xt"])
def test_the_location_is_the_url_that_was_judged(nginx, name, url):
    response = nginx.request(f"/leave?{name}={quote(url, safe='')}").expect(302)
    assert response.headers.get_all("Location") == [url]


@runs("next-redirect.conf")
@pytest.mark.parametrize(
    "query, wanted, location",
    [
        ("", 302, "/"),
        ("next=", 302, "/"),
        (f"next={OTHERS}", NOT_VERIFIED, None),
        ("next=/orders/7%3Ftab=items", 302, "/orders/7?tab=items"),
        ("next=//example.org/", INVALID_URL, None),
        ("next=/%255Cexample.org/", INVALID_URL, None),
        (f"next={OURS}&next={FOREIGN}", INVALID_URL, None),
        (f"next={OURS}%0D%0ASet-Cookie:a=b", INVALID_URL, None),
    ],
)
def test_any_other_next_leads_nowhere_else(nginx, query, wanted, location):
    response = nginx.request(f"/leave?{query}")
    assert (answer(response), response.headers["Location"]) == (wanted, location)


@runs("test-keys.conf")
@pytest.mark.parametrize(
    "key, url, wanted",
    [
        (TEST_KEY, LOCAL, 200),
        (TEST_KEY, OURS, 200),
        (TEST_KEY, FOREIGN, NOT_VERIFIED),
        (LIVE_KEY, LOCAL, INVALID_URL),
        (LIVE_KEY, OURS, 200),
        ("sk_test_made_up", LOCAL, "UNAUTHORIZED"),
    ],
)
def test_only_a_known_test_key_may_use_loopback(nginx, key, url, wanted):
    assert answer(ask(nginx, url, headers=bearing(key))) == wanted


def over_tls(nginx, target, body=None, headers=None):
    trust = ssl.create_default_context(cafile=nginx.certificate)
    connection = HTTPSConnection(LOOPBACK, nginx.port, timeout=DEADLINE_SECONDS, context=trust)
    with closing(connection):
        connection.request("GET" if body is None else "POST", target, body, headers or {})
        return Response.read(connection.getresponse())


def sign_in(nginx, token):
    headers = {"X-CSRF-Token": "-", "X-Forwarded-Proto": "http"}
    return over_tls(nginx, SESSION, json.dumps({"token": token}), headers)


@runs("sidecar-tls.conf")
class TestSidecarBehindTls:
    def test_signing_in_gives_a_secure_cookie_that_opens_the_api(self, nginx, sidecar):
        assert over_tls(nginx, "/").headers["Location"].endswith("/console/")
        assert over_tls(nginx, "/console/").expect(200).headers.get_content_type() == "text/html"
        over_tls(nginx, "/v1/orgs").expect(401)

        response = sign_in(nginx, sidecar.operator.token).expect(201)
        cookie, *attributes = response.headers["Set-Cookie"].split("; ")
        assert cookie.startswith("__Host-") and "Secure" in attributes
        headers = {"Cookie": cookie, "X-CSRF-Token": response.data["csrf_token"]}
        over_tls(nginx, "/v1/orgs", headers=headers).expect(200)

    @pytest.mark.parametrize(
        "target", ["/metrics", "/healthz", "/readyz", "/v1/../metrics", "/metrics/../v1/"]
    )
    def test_probes_and_metrics_are_not_published(self, nginx, target):
        assert over_tls(nginx, target).status == 404

    def test_the_largest_image_fits_and_the_sidecar_explains_a_larger_one(self, nginx, sidecar):
        headers = sidecar.operator.acting_for("org_acme").headers

        def upload(size):
            return over_tls(nginx, "/v1/auth/orgs/profile/logo", PNG.ljust(size, b"\0"), headers)

        assert upload(MIB).expect(201).data["size"] == MIB
        assert upload(MIB + 1).expect(413).reason == "image_too_large"

    def test_a_stranger_at_the_same_address_locks_no_one_out(self, nginx, sidecar):
        assert {sign_in(nginx, "a-wrong-token").status for _ in range(70)} == {401}
        sign_in(nginx, sidecar.operator.token).expect(201)
