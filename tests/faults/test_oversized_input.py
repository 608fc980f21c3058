"""Input past each limit is refused by programs that have less memory than the input is long."""

import json
import select
import socket
import subprocess
from contextlib import suppress
from http.client import HTTPResponse

import pytest

from stack import Response, request
from stack.admin import CHALLENGES, DOMAINS, PATTERNS
from stack.nginx import Nginx
from stack.paths import SANITIZER_RUNTIME, SIDECAR
from stack.ports import LOOPBACK
from stack.sidecar import Sidecar
from stack.waiting import DEADLINE_SECONDS
from traffic import GUARDED, OURS, STANDING, Traffic, await_verdicts, enrol, target

MEBIBYTE = 1024 * 1024
# Thread stacks count too. A sanitizer reserves far more than any cap.
CAP_BYTES = 256 * MEBIBYTE
CAPPED = [] if SANITIZER_RUNTIME else ["prlimit", f"--data={CAP_BYTES}", f"--stack={8 * MEBIBYTE}"]
JSON = {"Content-Type": "application/json"}


class CappedSidecar(Sidecar):
    def command(self):
        return [*CAPPED, *super().command()]


class CappedNginx(Nginx):
    def command(self):
        return [*CAPPED, *super().command()]


@pytest.fixture(scope="module")
def sidecar(module_stack):
    settings = {
        "redis": module_stack.redis.url,
        "dns.resolvers": [module_stack.dns.url],
        "recheck.concurrency": 1,
    }
    return module_stack.add(CappedSidecar, settings)


@pytest.fixture(scope="module")
def owner(module_stack, sidecar):
    return enrol(sidecar, module_stack.dns)


@pytest.fixture(scope="module")
def nginx(module_stack, owner):
    addresses = module_stack.redis.url, module_stack.backend.address
    edge = module_stack.add(CappedNginx, *addresses, 2, start=False)
    edge.configure(f"client_max_body_size 4m; {GUARDED}")
    edge.start()
    await_verdicts(edge, STANDING)
    return edge


@pytest.fixture(scope="module", autouse=True)
def traffic(nginx, owner):
    with Traffic(nginx, owner) as flowing:
        yield flowing


def flood(port, start, piece):
    """Sends `piece` again and again after `start`, until the server answers."""
    with socket.create_connection((LOOPBACK, port), DEADLINE_SECONDS) as connection:
        connection.sendall(start.encode())
        with suppress(ConnectionError):
            for _ in range(2 * CAP_BYTES // len(piece)):
                if select.select([connection], [], [], 0)[0]:
                    break
                connection.sendall(piece)
        response = HTTPResponse(connection)
        response.begin()
        return Response.read(response)


FLOODS = {
    "declared body": (f"Content-Length: {2**40}\r\n\r\n", b" " * 4096),
    "chunked body": ("Transfer-Encoding: chunked\r\n\r\n", b"1000\r\n" + b" " * 4096 + b"\r\n"),
    "one header": ("X-Long: ", b"x" * 4096),
    "many headers": ("", b"X-Many: 1\r\n" * 400),
}


@pytest.mark.parametrize("kind", FLOODS)
def test_the_edge_cuts_off_an_endless_request(nginx, kind):
    headers, piece = FLOODS[kind]
    response = flood(nginx.port, f"POST / HTTP/1.1\r\nHost: edge\r\n{headers}", piece)
    assert response.status == (413 if "body" in kind else 400)


@pytest.mark.parametrize("kind", FLOODS)
def test_the_api_cuts_off_an_endless_request(owner, kind):
    headers, piece = FLOODS[kind]
    start = f"POST /v1/orgs HTTP/1.1\r\nHost: api\r\nAuthorization: Bearer {owner.token}\r\n"
    response = flood(owner.port, start + headers, piece)
    assert response.code == ("PAYLOAD_TOO_LARGE" if "body" in kind else "HEADERS_TOO_LARGE")


EDGE_BODIES = {
    "body_too_large": json.dumps({"redirect_url": OURS, "more": "x" * 2 * MEBIBYTE}),
    "url_too_long": json.dumps({"redirect_url": OURS + "/x" * (MEBIBYTE // 2)}),
    "host_too_long": json.dumps({"redirect_url": f"https://{'a.' * 1000}acme.co"}),
    "json_too_deep": '{"a":' + "[" * (MEBIBYTE // 2) + "]" * (MEBIBYTE // 2) + "}",
    "duplicate_field": "{" + '"redirect_url":"a",' * 100_000 + '"redirect_url":"b"}',
}


@pytest.mark.parametrize("reason", EDGE_BODIES)
def test_the_edge_refuses_a_body_past_a_limit(nginx, reason):
    assert nginx.request("/", body=EDGE_BODIES[reason], headers=JSON).reason == reason


def test_the_edge_refuses_a_long_url_in_a_query(nginx):
    assert nginx.request(target(OURS + "x" * 2048)).reason == "url_too_long"


def test_the_edge_refuses_a_regex_that_backtracks_without_end(nginx, owner):
    owner.add_pattern("https://slow.acme.co/", path_regex="/(a+)+").expect(201)
    url = f"https://slow.acme.co/{'a' * 1000}b"
    nginx.await_response(lambda response: response.reason == "regex_limit", target(url))


LONG = "x" * MEBIBYTE
ORGANIZATION = "/v1/orgs/org_acme"
API_BODIES = {
    "depth": ("/v1/orgs", '{"name":' + "[" * (MEBIBYTE // 2) + "]" * (MEBIBYTE // 2) + "}"),
    "values": ("/v1/orgs", {"name": [0] * 500_000}),
    "id": ("/v1/orgs", {"name": "Acme", "id": LONG}),
    "name": ("/v1/orgs", {"name": LONG}),
    "key": (f"{ORGANIZATION}/keys", {"key": LONG}),
    "email": (f"{ORGANIZATION}/members", {"email": f"{LONG}@acme.co", "role": "owner"}),
    "domain": (f"{CHALLENGES}/dns", {"apex_domain": f"{LONG}.co"}),
    "pattern": (PATTERNS, {"pattern": f"{OURS}/{LONG}"}),
    "regex": (PATTERNS, {"pattern": OURS, "path_regex": LONG}),
    "compiled regex": (PATTERNS, {"pattern": OURS, "path_regex": "(((ab){999}){999}){999}"}),
}


@pytest.mark.parametrize("limit", API_BODIES)
def test_the_api_refuses_a_value_past_a_limit_without_repeating_it(owner, limit):
    path, body = API_BODIES[limit]
    headers = {"Authorization": f"Bearer {owner.token}", "X-Organization-Id": owner.organization}
    text = body if isinstance(body, str) else json.dumps(body)
    assert len(request(owner.port, path, body=text, headers=headers).expect(400).body) < 2048


def test_the_api_refuses_a_page_past_the_limit(owner):
    assert owner.get(f"{DOMAINS}?limit={10**12}").code == "INVALID_PARAMETER"


def run_on_endless_input(sidecar, arguments, start, piece):
    """The exit status and errors of a command that is fed until it stops reading."""
    with subprocess.Popen(
        [*CAPPED, SIDECAR, *arguments],
        env=sidecar.environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        bufsize=0,
    ) as process:
        with pytest.raises(BrokenPipeError):
            process.stdin.write(start)
            for _ in range(2 * CAP_BYTES // len(piece) // 4096):
                process.stdin.write(piece * 4096)
        return process.wait(DEADLINE_SECONDS), process.stderr.read().decode()


@pytest.mark.parametrize(
    "start, piece, cause",
    [
        (b"organization_id,domain\norg_acme,", b"x", "over 65536 bytes"),
        (b'organization_id,domain\norg_acme,"', b"x\n", "never closed"),
        (b'{"domain":', b"[", "over 65536 bytes"),
        (b"", b"A title\n", "header"),
    ],
)
def test_an_import_gives_up_on_an_endless_row(sidecar, start, piece, cause):
    arguments = ["import", "--config", sidecar.write_config(), "-"]
    status, errors = run_on_endless_input(sidecar, arguments, start, piece)
    assert status == 1 and cause in errors, errors


def test_an_endless_config_file_is_refused(sidecar):
    arguments = ["status", "--config", "/dev/stdin"]
    status, errors = run_on_endless_input(sidecar, arguments, b"", b"# more\n")
    assert status == 2 and "larger than" in errors, errors


@pytest.mark.parametrize(
    "key, value",
    [
        ("recheck.concurrency", 10**9),
        ("recheck.interval", f"{10**18}d"),
        ("dns.label", "x" * 100_000),
        ("dns.resolvers", [f"http://127.0.0.1:PORT/{number}" for number in range(9)]),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_setting_past_its_limit_is_refused(sidecar, tmp_path, key, value):
    config = tmp_path / "config.toml"
    settings = sidecar.settings | {key: value}
    text = "".join(f"{name} = {json.dumps(each)}\n" for name, each in settings.items())
    config.write_text(text.replace(":PORT/", f":{sidecar.port}/"))
    result = subprocess.run(
        [*CAPPED, SIDECAR, "status", "--config", config],
        env=sidecar.environment,
        capture_output=True,
        text=True,
        timeout=DEADLINE_SECONDS,
    )
    assert result.returncode == 2 and key in result.stderr, result.stderr
