"""One browser and one sidecar for each file, and the rule that the browser logs no error."""

import pytest

pytest.register_assert_rewrite("tenant", "visitor")

from stack.browser import DESKTOP, Browser  # noqa: E402
from tenant import Tenant  # noqa: E402
from visitor import Visitor  # noqa: E402


@pytest.fixture(scope="module")
def browser(module_stack):
    return module_stack.add(Browser)


@pytest.fixture(scope="module")
def sidecar(module_stack):
    features = {"allow_subdomain_claims": True, "allow_email_codes": True}
    return module_stack.sidecar(features | module_stack.mail.settings)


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
