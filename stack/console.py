"""A client that signs in as the console's pages do, without a browser."""

from dataclasses import dataclass
from http.cookies import SimpleCookie

from .admin import Admin
from .client import Response, request

SESSION = "/v1/console/session"


@dataclass(frozen=True)
class SignedIn(Admin):
    """Calls with a session's cookie and CSRF token, in place of a bearer token."""

    cookie: str = ""
    csrf_token: str | None = None

    @property
    def headers(self) -> dict[str, str]:
        csrf = {} if self.csrf_token is None else {"X-CSRF-Token": self.csrf_token}
        return super().headers | {"Cookie": self.cookie} | csrf


def try_sign_in(port: int, headers: dict[str, str] | None = None, **credential: str) -> Response:
    return request(port, SESSION, json=credential, headers={"X-CSRF-Token": "-", **(headers or {})})


def sign_in(port: int, **credential: str) -> SignedIn:
    """Takes `token` or `link`."""
    response = try_sign_in(port, None, **credential).expect(201)
    (cookie,) = SimpleCookie(response.headers["Set-Cookie"]).values()
    return SignedIn(port, None, None, f"{cookie.key}={cookie.value}", response.data["csrf_token"])


def secret_of(link_url: str) -> str:
    return link_url.partition("/console/#/link/")[2]


def console_link(operator: Admin, email: str) -> str:
    """Signs in a new owner of the organization that `operator` acts for."""
    members = f"/v1/orgs/{operator.organization}/members"
    owner = operator.post(members, email=email, role="owner").expect(201).data
    return operator.post(f"{members}/{owner['id']}/console-links").expect(201).data["url"]
