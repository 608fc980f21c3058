"""What real clients send reaches every backend, unless the URL in it is foreign."""

import base64
import json
import subprocess
from pathlib import Path
from urllib.parse import quote

import pytest
import requests

from frameworks import build_go
from readings import FOREIGN, OURS, values_read
from stack.paths import program
from stack.waiting import DEADLINE_SECONDS

CLIENTS = Path(__file__).parent / "clients"
NOT_VERIFIED = "REDIRECT_URL_DOMAIN_NOT_VERIFIED"

FILE_NAMES = [
    "notes.txt",
    "résumé 履歴書.pdf",
    'the "final" one.txt',
    "it's 50%; a=b, [c] at 12:30.png",
    "back\\slash.txt",
]
# Every byte, lines that look like delimiters, and a mention of the field.
CONTENT = bytes(range(256)) * 300 + b"\r\n--\r\n--a--\r\n\r\nredirect_url=" + FOREIGN.encode()


def run(*command):
    """The answers that a client printed, one to a line. An empty environment names no proxy."""
    printed = subprocess.run(
        command, env={}, capture_output=True, check=True, timeout=DEADLINE_SECONDS
    ).stdout
    return [json.loads(line) for line in printed.splitlines() if line]


def curl(urls, *options):
    return run(program("curl"), "--disable", "-sS", "--write-out", "\n", *options, *urls)


def with_requests(urls, method="POST", **options):
    with requests.Session() as session:
        session.trust_env = False
        return [
            session.request(method, url, timeout=DEADLINE_SECONDS, **options).json() for url in urls
        ]


@pytest.fixture
def check(gateway):
    """Takes a client: a function from URLs and the field's value to the answers."""

    def check_client(client, location="/on/{}/plain/"):
        urls = [gateway.nginx.url + location.format(backend) for backend in gateway.backends]
        for backend, answer in zip(gateway.backends, client(urls, OURS), strict=True):
            assert isinstance(answer, list), f"refused: {answer}"
            assert set(values_read(answer, "plain")) == {OURS}, backend
        [refusal] = client(urls[:1], FOREIGN)
        assert refusal["error"]["code"] == NOT_VERIFIED

    return check_client


@pytest.fixture(params=FILE_NAMES)
def upload(request, tmp_path):
    file = tmp_path / request.param
    file.write_bytes(CONTENT)
    return file


@pytest.fixture(scope="module")
def programs(go_folder):
    return {
        "fetch": [program("node"), CLIENTS / "fetch.js"],
        "go": [build_go(CLIENTS / "client.go", go_folder)],
    }


@pytest.mark.parametrize("options", [
    ["-d", "name=Zoë", "-d", "redirect_url={}"],
    ["--data-urlencode", "redirect_url={}"],
    ["-G", "-d", "redirect_url={}"],
    ["--json", '{{"name": "Zoë", "redirect_url": "{}"}}'],
    ["-F", "name=Zoë", "-F", "redirect_url={}"],
    ["-F", "empty=", "-F", "redirect_url={};type=text/plain"],
    ["-F", 'meta={{"a": 1}};type=application/json', "-F", "redirect_url={}"],
], ids=" ".join)
def test_curl(check, options):
    check(lambda urls, value: curl(urls, *(option.format(value) for option in options)))


def test_curl_with_a_file(check, upload):
    quoted = str(upload).replace("\\", "\\\\").replace('"', '\\"')
    file = ["-F", f'upload=@"{quoted}"']
    check(lambda urls, value: curl(urls, *file, "-F", f"redirect_url={value}"))


@pytest.mark.parametrize("argument", ["data", "json", "params"])
def test_requests(check, argument):
    check(lambda urls, value: with_requests(
        urls, **{argument: {"name": "Zoë & co", "tags": ["a", "b"], "redirect_url": value}}
    ))


@pytest.mark.parametrize("name", [*FILE_NAMES, ""])
def test_requests_with_a_file(check, name):
    files = {"upload": (name, CONTENT if name else b"")}
    check(lambda urls, value: with_requests(urls, data={"redirect_url": value}, files=files))


@pytest.mark.parametrize("kind", ["form", "json"])
@pytest.mark.parametrize("client", ["fetch", "go"])
def test_a_program(check, programs, client, kind):
    check(lambda urls, value: run(*programs[client], kind, value, "", *urls))


@pytest.mark.parametrize("client", ["fetch", "go"])
def test_a_program_with_a_file(check, programs, client, upload):
    check(lambda urls, value: run(*programs[client], "multipart", value, upload, *urls))


@pytest.fixture(scope="module")
def key(gateway, case_sidecar):
    made = case_sidecar.operator.acting_for("org_acme").create_key()
    target = f"/keyed/go/?redirect_url={OURS}"
    gateway.nginx.await_status(200, target, headers={"Authorization": made})
    return made


@pytest.mark.parametrize("login", ["{}:", "api:{}"])
def test_a_key_as_user_name_or_password(check, key, login):
    login = login.format(key)
    check(lambda urls, value: curl(urls, "-u", login, "-d", f"redirect_url={value}"), "/keyed/{}/")
    auth = tuple(login.split(":"))
    check(
        lambda urls, value: with_requests(urls, json={"redirect_url": value}, auth=auth),
        "/keyed/{}/",
    )


DISPOSITION = "Content-Disposition: form-data; "
FIELD = DISPOSITION + 'name="redirect_url"'
FILE = DISPOSITION + 'name="upload"; filename="résumé.pdf"'
BINARY = "Content-Type: application/octet-stream"
GUID = "3f2b8c1e-7d4a-4e9b-a6c5-0d1e2f3a4b5c"
MODIFIED = 'modification-date="Thu, 01 Jan 2026 12:30:00 GMT"'
ENCODED_WORD = f"=?utf-8?B?{base64.b64encode('résumé.pdf'.encode()).decode()}?="

# Clients that the tests cannot run: the parameters, the boundary, the field's head, a file's head.
LAYOUTS = {
    "a browser with no file chosen": (
        "; boundary={}", "----WebKitFormBoundary7MA4YWxkTrZu0gW",
        [FIELD], [DISPOSITION + 'name="upload"; filename=""', BINARY],
    ),
    ".NET": (
        '; boundary="{}"', GUID,
        ["Content-Type: text/plain; charset=utf-8", DISPOSITION + "name=redirect_url"],
        [DISPOSITION + "name=upload; filename=a.txt; filename*=utf-8''a.txt"],
    ),
    ".NET with a file name outside ASCII": (
        '; boundary="{}"', GUID,
        ["Content-Type: text/plain; charset=utf-8", DISPOSITION + "name=redirect_url"],
        [BINARY, f'{DISPOSITION}name="files[0]"; filename="{ENCODED_WORD}"; '
                 f"filename*=utf-8''{quote('résumé.pdf')}"],
    ),
    "Apache HttpClient": (
        "; charset=ISO-8859-1; boundary={}", "k3Jd-_9aZq0XbT7mPw2LsVn4Ye8RcU1o",
        [FIELD, "Content-Type: text/plain; charset=ISO-8859-1", "Content-Transfer-Encoding: 8bit"],
        [FILE, BINARY, "Content-Transfer-Encoding: binary"],
    ),
    "OkHttp": (
        "; boundary={}", GUID,
        [FIELD, "Content-Length: {}"], [FILE, BINARY, f"Content-Length: {len(CONTENT)}"],
    ),
    "Spring": (
        ";charset=UTF-8;boundary={}", "Xq7_b-2LmN9pR4sT6vW8yZ0aC1dE3fG5h",
        [FIELD, "Content-Type: text/plain;charset=UTF-8", "Content-Length: {}"],
        [FILE, BINARY, f"Content-Length: {len(CONTENT)}"],
    ),
    "Jersey": (
        ";boundary={}", "Boundary_1_1740189450_1798092000000",
        ["Content-Type: text/plain", FIELD],
        [BINARY, f'{DISPOSITION}filename="a.txt"; {MODIFIED}; size=9; name="upload"'],
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_multipart_as_other_clients_lay_it_out(check, layout):
    parameters, boundary, field_head, file_head = LAYOUTS[layout]
    headers = {"Content-Type": "multipart/form-data" + parameters.format(boundary)}

    def part(head, content):
        lines = [f"--{boundary}", *(line.format(len(content)) for line in head), "", ""]
        return "\r\n".join(lines).encode() + content + b"\r\n"

    def client(urls, value):
        content = b"" if 'filename=""' in file_head[0] else CONTENT
        body = part(file_head, content) + part(field_head, value.encode())
        return with_requests(urls, data=body + f"--{boundary}--\r\n".encode(), headers=headers)

    check(client)
