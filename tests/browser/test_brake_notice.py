"""The brake on downgrades is shown to the operator, and to no one else."""

from dnslib import RCODE

from stack import wait_until
from tenant import Tenant

TITLE = "The brake on downgrades holds"


def test_the_operator_sees_the_brake_on_every_page_until_it_lifts(visitor, sidecar, module_stack):
    def holds():
        return sidecar.operator.get("/v1/brake").data["held_since"] is not None

    sidecar.settings["recheck.interval"] = "300ms"
    sidecar.restart()
    tenants = [Tenant(sidecar, module_stack.dns) for _ in range(3)]
    for tenant in tenants:
        tenant.prove()
    module_stack.dns.fail("*", RCODE.NXDOMAIN)
    wait_until(holds, "the brake")

    visitor.sign_in(tenants[0].add_member("owner"))
    assert TITLE not in visitor.text
    visitor.sign_in_as_operator(tenants[0])
    visitor.sees(TITLE, "3 of the 3 organizations", "redirect-guard recheck resume")
    visitor.go("Snapshot")
    visitor.sees(TITLE)

    module_stack.dns.withdraw("*")
    wait_until(lambda: not holds(), "the records")
    visitor.go("Domains")
    assert TITLE not in visitor.text
