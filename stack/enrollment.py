"""Calls to the enrollment and SSO routing parts of the admin API. Each must succeed."""

from typing import Any

from .admin import DOMAINS, Admin

ENROLLMENTS = "/v1/enrollments"
ROUTES = "/v1/sign-in-routes"
SETTINGS = "/v1/auth/orgs/enrollment-settings"
INVITATIONS = "/v1/auth/orgs/invitations"
REQUESTS = "/v1/auth/orgs/membership-requests"
CONNECTIONS = "/v1/auth/orgs/connections"


def set_mode(owner: Admin, domain_id: str, mode: str) -> dict[str, Any]:
    return owner.call("PATCH", f"{DOMAINS}/{domain_id}", {"enrollment_mode": mode}).expect(200).data


def connect(owner: Admin, *domains: str, name: str = "Staff", **fields: Any) -> str:
    """Returns the new connection's id."""
    return owner.post(CONNECTIONS, name=name, domains=domains, **fields).expect(201).data["id"]


def sign_up(operator: Admin, email: str, connection: str | None = None) -> dict[str, Any]:
    return operator.post(ENROLLMENTS, email=email, connection_id=connection).expect(200).data


def route(operator: Admin, identifier: str, connection: str | None = None) -> dict[str, Any]:
    return operator.post(ROUTES, identifier=identifier, connection_id=connection).expect(200).data
