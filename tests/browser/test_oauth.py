"""nginx-conf/oauth.conf in front of npm's oidc-provider, with Chromium as the user's browser.

The provider has FOREIGN on file for its client, so only the guard stands in that URI's way.
"""

import base64
import hashlib
import hmac
import json
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from selenium.webdriver.common.by import By

from stack import wait_until
from stack.browser import Browser
from stack.certificates import make_certificate
from stack.client import request
from stack.paths import PROJECT, program
from stack.ports import LOOPBACK
from stack.server import Server

OURS = "https://acme.co/callback"
# Verified, but by another organization.
FOREIGN = "https://example.net/callback"
NOT_VERIFIED = "REDIRECT_URL_DOMAIN_NOT_VERIFIED"

CLIENT = "acme-web"
OTHER_CLIENT = "x"
SECRET = "a-client-secret-of-thirty-two-bytes"
INITIAL_TOKEN = "acmes-initial-access-token"
VERIFIER = "v" * 43
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
LISTS = ["redirect_uris", "post_logout_redirect_uris"]

SETTINGS = {
    "clients": [
        {"client_id": CLIENT, "client_secret": SECRET, **dict.fromkeys(LISTS, [OURS, FOREIGN])}
    ],
    "allowOmittingSingleRegisteredRedirectUri": False,
    "features": {
        "registration": {"enabled": True, "initialAccessToken": INITIAL_TOKEN},
        "registrationManagement": {"enabled": True, "rotateRegistrationAccessToken": False},
        "requestObjects": {"request": True},
    },
}


class Provider(Server):
    def __init__(self, site, issuer):
        super().__init__(site)
        self.url = f"http://{self.address}"
        self._issuer = issuer

    def command(self):
        script = Path(__file__).parent / "oauth_server.mjs"
        return [program("node"), script, str(self.port), self._issuer, json.dumps(SETTINGS)]

    def request(self, target, **parts):
        return request(self.port, target, **parts)


class BrowserWithClients(Browser):
    """Finds the hosts of OURS and FOREIGN at a port on loopback, and still no others."""

    def __init__(self, site, port):
        super().__init__(site)
        self._rules = "".join(
            f"MAP {urlsplit(url).hostname} {LOOPBACK}:{port}, " for url in (OURS, FOREIGN)
        )

    def _options(self):
        options = super()._options()
        options.accept_insecure_certs = True
        options.arguments[:] = [
            each.replace("MAP *", f"{self._rules}MAP *") for each in options.arguments
        ]
        return options


@pytest.fixture(scope="module")
def sidecar(module_stack):
    own = module_stack.sidecar(start=False)
    own.run("import", PROJECT / "tests" / "cases" / "domains.csv", check=True)
    own.start()
    own.operator.post("/v1/orgs/org_other/keys", key=OTHER_CLIENT).expect(201)
    for key in (INITIAL_TOKEN, CLIENT):
        own.operator.post("/v1/orgs/org_acme/keys", key=key).expect(201)
    return own


@pytest.fixture(scope="module")
def servers(module_stack, sidecar):
    nginx = module_stack.nginx(start=False)
    provider = module_stack.add(Provider, nginx.url)
    nginx.configure_example("oauth.conf", {"server 127.0.0.1:9000": f"server {provider.address}"})
    nginx.start()
    nginx.await_status(303, f"/auth?{urlencode(authorization(OURS))}")
    return nginx, provider


@pytest.fixture
def nginx(servers):
    return servers[0]


@pytest.fixture
def provider(servers):
    """Reached directly, it shows what would happen with no guard."""
    return servers[1]


@pytest.fixture(scope="module")
def browser(module_stack):
    port = module_stack.reserve_port()
    certificate, key = (module_stack.folder / name for name in ("certificate.pem", "key.pem"))
    make_certificate(certificate, key)
    module_stack.nginx(
        f"""listen {LOOPBACK}:{port} ssl; ssl_certificate {certificate}; ssl_certificate_key {key};
        location = /callback {{ return 200 "Welcome to $host"; }}""",
        guarded=False,
    )
    return module_stack.add(BrowserWithClients, port)


@pytest.fixture
def driver(browser):
    browser.devtools("Network.clearBrowserCookies")
    return browser.driver


def base64url(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def basic(user=CLIENT):
    return {"Authorization": f"Basic {base64.b64encode(f'{user}:{SECRET}'.encode()).decode()}"}


def bearing(token):
    return {"Authorization": f"Bearer {token}"}


def authorization(uri, **changes):
    """A change to None leaves the parameter out."""
    parameters = {
        "client_id": CLIENT,
        "response_type": "code",
        "scope": "openid",
        "state": "a&b",
        "code_challenge": base64url(hashlib.sha256(VERIFIER.encode()).digest()),
        "code_challenge_method": "S256",
        "redirect_uri": uri,
        **changes,
    }
    return {name: value for name, value in parameters.items() if value is not None}


def send(server, method, path, parameters, headers=None):
    if method == "GET":
        return server.request(f"{path}?{urlencode(parameters)}", headers=headers or {})
    return server.request(path, body=urlencode(parameters), headers=FORM | (headers or {}))


def spellings(path):
    return pytest.mark.parametrize("path", [path, f"{path}/", path.upper(), f"{path.title()}/"])


def asks_to_sign_in(response):
    return response.status == 303 and response.headers["Location"].startswith("/interaction/")


def page_text(response, status):
    assert response.expect(status).headers.get_content_type() == "text/html"
    return response.body.decode()


def sign_in(driver, server, parameters):
    """The text of the client's page, and the query that it was given."""
    driver.get(f"{server.url}/auth?{urlencode(parameters)}")
    driver.find_element(By.NAME, "login").send_keys("ada")
    driver.find_element(By.NAME, "password").send_keys("any\n")
    wait_until(lambda: driver.find_elements(By.CSS_SELECTOR, "[value=consent]"), "the consent page")
    driver.find_element(By.CSS_SELECTOR, "[type=submit]").click()
    wait_until(lambda: driver.current_url.startswith("https:"), "the client's page")
    query = dict(parse_qsl(urlsplit(driver.current_url).query))
    return driver.find_element(By.TAG_NAME, "body").text, query


@pytest.mark.parametrize("pushed", [False, True], ids=["plain", "pushed"])
def test_a_login_completes(nginx, driver, pushed):
    parameters = authorization(OURS)
    if pushed:
        answer = send(nginx, "POST", "/request", parameters, basic()).expect(201).json
        parameters = {"client_id": CLIENT, "request_uri": answer["request_uri"]}
    text, query = sign_in(driver, nginx, parameters)
    assert (text, query["state"], query["iss"]) == ("Welcome to acme.co", "a&b", nginx.url)

    endpoints = nginx.request("/.well-known/openid-configuration").expect(200).json
    assert endpoints["token_endpoint"] == f"{nginx.url}/token"
    grant = {
        "grant_type": "authorization_code",
        "code": query["code"],
        "code_verifier": VERIFIER,
        "redirect_uri": OURS,
    }
    tokens = send(nginx, "POST", "/token", grant, basic()).expect(200).json
    assert nginx.request("/me", headers=bearing(tokens["access_token"])).json == {"sub": "ada"}


def test_the_browser_sees_a_page_where_the_provider_would_hand_over_a_code(nginx, provider, driver):
    text, query = sign_in(driver, provider, authorization(FOREIGN))
    assert text == "Welcome to example.net" and query["code"]

    address = f"{nginx.url}/auth?{urlencode(authorization(FOREIGN))}"
    driver.get(address)
    assert driver.current_url == address
    assert driver.find_element(By.TAG_NAME, "h1").text == "This request was stopped"
    assert driver.find_element(By.TAG_NAME, "code").text == "400 domain_not_verified"


@spellings("/auth")
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_authorization_takes_only_the_clients_own_uri(nginx, provider, method, path):
    assert asks_to_sign_in(send(provider, method, path, authorization(FOREIGN)))
    assert asks_to_sign_in(send(nginx, method, path, authorization(OURS)))
    refusal = send(nginx, method, path, authorization(FOREIGN))
    assert "domain_not_verified" in page_text(refusal, 400)


@pytest.mark.parametrize(
    "path", ["/auth", "/auth/..%2Ftoken", "/token/../auth", "//auth", "/%61uth", "/auth;a", "/new"]
)
def test_no_path_takes_a_foreign_uri_to_authorization(nginx, path):
    response = send(nginx, "POST", path, authorization(FOREIGN))
    is_token_endpoint = path.endswith("token")
    assert (b"invalid_client" if is_token_endpoint else b"domain_not_verified") in response.body


@pytest.mark.parametrize("in_query, in_body", [(OTHER_CLIENT, CLIENT), (None, "unknown")])
def test_authorization_needs_one_known_client(nginx, in_query, in_body):
    path = f"/auth?client_id={in_query}" if in_query else "/auth"
    refusal = send(nginx, "POST", path, authorization(FOREIGN, client_id=in_body))
    assert "This request was stopped" in page_text(refusal, 401)


@spellings("/request")
@pytest.mark.parametrize(
    "changes, headers",
    [({"client_secret": SECRET}, {}), ({}, basic()), ({}, basic("acme%2Dweb"))],
    ids=["body", "basic", "basic-form-encoded"],
)
def test_a_pushed_request_takes_only_the_clients_own_uri(nginx, provider, path, changes, headers):
    def push(server, uri):
        return send(server, "POST", path, authorization(uri, **changes), headers)

    push(provider, FOREIGN).expect(201)
    push(nginx, OURS).expect(201)
    assert push(nginx, FOREIGN).expect(400).code == NOT_VERIFIED


@spellings("/request")
def test_basic_alone_names_the_client_to_the_guard(nginx, path):
    """This provider wants client_id in the body too, as RFC 9126 does. Others need not."""

    def push(uri):
        return send(nginx, "POST", path, authorization(uri, client_id=None), basic()).expect(400)

    assert push(OURS).json["error_description"] == "missing required parameter 'client_id'"
    assert push(FOREIGN).code == NOT_VERIFIED


def test_a_client_cannot_push_under_another_organizations_id(nginx):
    parameters = authorization(FOREIGN, client_id=OTHER_CLIENT)
    assert send(nginx, "POST", "/request", parameters, basic()).expect(401).code == "UNAUTHORIZED"


def request_object(claims):
    signed = ".".join(base64url(json.dumps(part).encode()) for part in ({"alg": "HS256"}, claims))
    return f"{signed}.{base64url(hmac.digest(SECRET.encode(), signed.encode(), 'sha256'))}"


def test_a_request_object_is_refused_since_it_could_hide_a_uri(nginx, provider):
    hidden = request_object(authorization(FOREIGN, iss=CLIENT, aud=nginx.url))
    parameters = authorization(None, request=hidden)
    assert asks_to_sign_in(send(provider, "GET", "/auth", parameters))
    assert "This request was stopped" in page_text(send(nginx, "GET", "/auth", parameters), 400)

    send(provider, "POST", "/request", parameters, basic()).expect(201)
    refusal = send(nginx, "POST", "/request", parameters, basic())
    assert refusal.expect(400).code == "INVALID_REDIRECT_URL"


def metadata(name, uri):
    return {"redirect_uris": [OURS], name: [f"{OURS}/first", uri]}


@spellings("/reg")
@pytest.mark.parametrize("name", LISTS)
def test_registration_takes_only_the_organizations_own_uris(nginx, provider, path, name):
    def register(server, uri):
        return server.request(path, json=metadata(name, uri), headers=bearing(INITIAL_TOKEN))

    register(provider, FOREIGN).expect(201)
    register(nginx, OURS).expect(201)
    assert register(nginx, FOREIGN).expect(400).code == NOT_VERIFIED


@pytest.mark.parametrize("name", LISTS)
@pytest.mark.parametrize("path", ["/reg/{}", "/REG/{}/"])
def test_so_does_its_update_once_the_new_client_is_a_key(nginx, provider, sidecar, path, name):
    new = nginx.request("/reg", json=metadata(name, OURS), headers=bearing(INITIAL_TOKEN)).json
    target = path.format(new["client_id"])

    def update(uri):
        body = {"client_id": new["client_id"], **metadata(name, uri)}
        return {"method": "PUT", "json": body, "headers": bearing(new["registration_access_token"])}

    assert nginx.request(target, **update(OURS)).expect(401).code == "UNAUTHORIZED"
    sidecar.operator.post("/v1/orgs/org_acme/keys", key=new["client_id"]).expect(201)
    nginx.await_status(200, target, **update(OURS))
    assert nginx.request(target, **update(FOREIGN)).expect(400).code == NOT_VERIFIED
    provider.request(target, **update(FOREIGN)).expect(200)


@spellings("/session/end")
def test_logout_takes_only_the_clients_own_uri(nginx, provider, path):
    def log_out(server, uri):
        return send(server, "GET", path, {"client_id": CLIENT, "post_logout_redirect_uri": uri})

    log_out(provider, FOREIGN).expect(200)
    log_out(nginx, OURS).expect(200)
    assert "domain_not_verified" in page_text(log_out(nginx, FOREIGN), 400)
