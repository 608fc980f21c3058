"""A client of the sidecar's admin API."""

from dataclasses import dataclass, replace
from typing import Any, Protocol

from .client import Response, request

DOMAINS = "/v1/auth/orgs/domains"
CHALLENGES = f"{DOMAINS}/challenges"
PATTERNS = "/v1/auth/orgs/redirect-uris"
CHECKS = "/v1/auth/orgs/redirect-checks"
DOMAIN_CHECKS = "/v1/auth/orgs/domain-checks"
PATTERN_CHECKS = "/v1/auth/orgs/pattern-checks"
GRANTS = "/v1/grants"
GRANT_CHECKS = "/v1/grant-checks"
OWN_GRANTS = "/v1/auth/orgs/grants"


class Zone(Protocol):
    def publish(self, name: str, *values: str) -> None:
        """Adds one TXT record for each value."""


class Inbox(Protocol):
    def await_code(self, recipient: str, number: int = 1) -> str:
        """The `number`th verification code that is mailed to `recipient`."""


@dataclass(frozen=True)
class Admin:
    """One caller. Methods that return a Response leave it unchecked; the others must succeed."""

    port: int
    token: str | None
    organization: str | None = None

    def acting_for(self, organization: str | None) -> "Admin":
        return replace(self, organization=organization)

    @property
    def headers(self) -> dict[str, str]:
        headers = {}
        if self.token is not None:
            headers["Authorization"] = f"Bearer {self.token}"
        if self.organization is not None:
            headers["X-Organization-Id"] = self.organization
        return headers

    def call(self, method: str, target: str, json: Any = None) -> Response:
        return request(self.port, target, method=method, json=json, headers=self.headers)

    def upload(self, target: str, file: bytes, content_type: str = "image/png") -> Response:
        headers = self.headers | {"Content-Type": content_type}
        return request(self.port, target, body=file, headers=headers)

    def get(self, target: str) -> Response:
        return self.call("GET", target)

    def post(self, target: str, **fields: Any) -> Response:
        return self.call("POST", target, fields)

    def delete(self, target: str) -> Response:
        return self.call("DELETE", target)

    def create_organization(
        self, id: str | None = None, name: str = "Acme", **more: Any
    ) -> "Admin":
        """Returns this caller, acting for the new organization."""
        fields = {"name": name} if id is None else {"name": name, "id": id}
        return self.acting_for(self.post("/v1/orgs", **fields, **more).expect(201).data["id"])

    def create_key(self) -> str:
        return self.post(f"/v1/orgs/{self.organization}/keys").expect(201).data["key"]

    def start_challenge(self, domain: str, **fields: Any) -> Response:
        return self.post(f"{CHALLENGES}/dns", apex_domain=domain, **fields)

    def ask_for_code(self, domain: str, **fields: Any) -> Response:
        return self.post(f"{CHALLENGES}/email", apex_domain=domain, **fields)

    def answer(self, challenge_id: str, code: str) -> Response:
        return self.post(f"{CHALLENGES}/{challenge_id}/answer", code=code)

    def verify(self, challenge_id: str, **fields: Any) -> Response:
        return self.post(f"{CHALLENGES}/dns/verify", challenge_id=challenge_id, **fields)

    def prove(self, domain: str, zone: Zone, **fields: Any) -> str:
        """Goes through a whole challenge, and returns the domain's id."""
        challenge = self.start_challenge(domain, **fields).expect(201).data
        zone.publish(challenge["record_name"], challenge["record_value"])
        return self.verify(challenge["challenge_id"]).expect(200).data["domain_id"]

    def prove_by_email(self, domain: str, inbox: Inbox, number: int = 1) -> str:
        """Answers with the `number`th code that admin@ gets, and returns the domain's id."""
        challenge = self.ask_for_code(domain).expect(201).data
        code = inbox.await_code(f"admin@{domain}", number)
        return self.answer(challenge["challenge_id"], code).expect(200).data["domain_id"]

    def add_pattern(self, pattern: str, **fields: Any) -> Response:
        return self.post(PATTERNS, pattern=pattern, **fields)

    def grant(self, pattern: str, **fields: Any) -> Response:
        """To the organization that this caller acts for, or else to everyone."""
        to = {"organization_id": self.organization} if self.organization else {"everyone": True}
        return self.post(GRANTS, pattern=pattern, **to, **fields)

    def check(self, url: str) -> dict[str, Any]:
        return self.post(CHECKS, redirect_url=url).expect(200).data
