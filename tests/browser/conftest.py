"""One browser and one sidecar for each file, and the rule that the browser logs no error."""

import pytest

pytest.register_assert_rewrite("tenant", "visitor")

from stack.browser import DESKTOP, PHONE, Browser  # noqa: E402
from tenant import Tenant, guarded_edge  # noqa: E402
from visitor import Visitor  # noqa: E402


@pytest.fixture(scope="module")
def browser(module_stack):
    return module_stack.add(Browser)


@pytest.fixture(scope="module")
def sidecar(module_stack):
    features = ["subdomain_claims", "email_codes", "app_schemes", "idn_domains"]
    switches = {f"allow_{feature}": True for feature in features}
    return module_stack.sidecar(switches | module_stack.mail.settings)


@pytest.fixture(scope="module")
def feedback():
    """A file that wants refusals in the console overrides this."""
    return False


@pytest.fixture(scope="module")
def await_verdict(module_stack, sidecar, feedback):
    nginx = guarded_edge(module_stack, feedback)
    return lambda is_expected, tenant, url: nginx.await_response(
        is_expected, "/", json={"redirect_url": url}, headers={"X-Organization": tenant.id}
    )


@pytest.fixture(scope="module")
def edge_says(await_verdict):
    """Waits for that error code, or with None, until NGINX passes the URL on."""
    return lambda code, *request: await_verdict(
        lambda response: (response.status, response.code) == (400 if code else 200, code), *request
    )


@pytest.fixture(scope="module")
def edge_refuses(await_verdict):
    return lambda *request: await_verdict(lambda response: response.status == 400, *request)


@pytest.fixture
def acme(module_stack, sidecar):
    return Tenant(sidecar, module_stack.dns)


@pytest.fixture
def visitor(request, browser, sidecar):
    """A Visitor, or the class that the test gives as this fixture's parameter."""
    browser.resize(*DESKTOP)
    browser.prefer("light")
    person = getattr(request, "param", Visitor)(browser, sidecar)
    yield person
    errors = person.leave()
    assert not errors, "the browser logged errors"


@pytest.fixture
def owner(visitor, acme):
    """The visitor, signed in as an owner of `acme`."""
    visitor.sign_in(acme.add_member("owner"))
    return visitor


@pytest.fixture
def inspect(visitor):
    """Looks at what is on the screen. The findings fail the test at its end, all together."""
    findings = []

    def look(screen):
        visitor.load_inspection()
        for scheme, size in (("dark", PHONE), ("light", DESKTOP)):
            visitor.browser.prefer(scheme)
            visitor.browser.resize(*size)
            lines = visitor.run("return axeFindings()") + visitor.run("return overflowFindings()")
            findings.extend(f"{screen}, {scheme}: {line}" for line in lines)

    yield look
    assert not findings, "\n".join(findings)
