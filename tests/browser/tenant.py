"""An organization of one test's own, set up and inspected through the admin API."""

from base64 import b64decode
from itertools import count

from stack import wait_until
from stack.admin import DOMAINS, PATTERNS
from stack.nginx import STATUS

GRANTS = "/v1/grants"
LOGO = b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGOIAgAAXABb2LRWWgAAAABJRU5ErkJggg=="
)

numbers = count(1)


def guarded_edge(stack, feedback):
    """Takes a tenant's ID in X-Organization."""
    nginx = stack.nginx(
        """location / { redirect_guard on; redirect_guard_org $http_x_organization;
                        redirect_guard_loopback on; redirect_guard_relative on;
                        proxy_pass http://sessions; }""",
        feedback=feedback,
    )
    nginx.await_status(200, STATUS)
    return nginx


class Tenant:
    """`domain` is a name that no other test uses, and `api` the operator acting for it."""

    def __init__(self, sidecar, dns, name="Acme"):
        number = f"{next(numbers):03}"
        self.id = f"org_{number}"
        self.name = name
        self.domain = f"acme-{number}.com"
        self.sidecar = sidecar
        self.dns = dns
        self.api = sidecar.operator.create_organization(self.id, name)
        self.members = f"/v1/orgs/{self.id}/members"

    def add_member(self, role):
        email = f"{role}-{next(numbers)}@example.com"
        return self.api.post(self.members, email=email, role=role).expect(201).data

    def enforce(self, enforcement):
        self.api.call("PATCH", f"/v1/orgs/{self.id}", {"enforcement": enforcement}).expect(200)

    def await_edge(self):
        """Until one reports every change. A request sent sooner could leave a refusal."""

        def is_current():
            snapshot, edges = self.read("/v1/snapshot"), self.read("/v1/edges")["edges"]
            return any(edge["version"] >= snapshot["version"] for edge in edges)

        wait_until(is_current, "the edge to have every change")

    def prove(self, domain=None):
        return self.api.prove(domain or self.domain, self.dns)

    def allow(self, pattern, **fields):
        self.api.add_pattern(pattern, **fields).expect(201)

    def grant(self, pattern, everyone=False, **fields):
        grantee = {"everyone": True} if everyone else {"organization_id": self.id}
        return self.api.post(GRANTS, pattern=pattern, **grantee, **fields).expect(201).data

    def read(self, path):
        return self.api.get(path).expect(200).data

    @property
    def domains(self):
        return {each["apex_domain"]: each["status"] for each in self.read(DOMAINS)["domains"]}

    @property
    def patterns(self):
        return [each["pattern"] for each in self.read(PATTERNS)["redirect_uris"]]
