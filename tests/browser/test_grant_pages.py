"""The operator adds, finds and deletes grants, and organizations read theirs."""

import pytest

from stack.database import query
from tenant import GRANTS, Tenant
from visitor import KeyboardVisitor, Visitor, starting

TOOL = "https://client.example.org/mcp/callback"
APP = "acmedesk://signed-in"

# What is typed, a URL that it admits, and one that it does not.
KINDS = {
    "a desktop app": (APP, f"{APP}?code=1", f"{APP}.example.org"),
    "a shared host": (
        "https://login.example.net/realms/acme/*",
        "https://login.example.net/realms/acme/cb",
        "https://login.example.net/realms/other/cb",
    ),
    "a provider's previews": (
        "https://*-acme.netlify.app/",
        "https://pr-3-acme.netlify.app/",
        "https://other.netlify.app/",
    ),
    "an intranet": (
        "http://wiki.corp.example:8080/*",
        "http://wiki.corp.example:8080/x",
        "http://wiki.corp.example/x",
    ),
}


@pytest.fixture(autouse=True)
def no_grants(sidecar):
    """The page lists those of every test before."""
    for grant in sidecar.operator.get(GRANTS).expect(200).data["grants"]:
        sidecar.operator.delete(f"{GRANTS}/{grant['id']}").expect(200)


@pytest.fixture
def globex(acme, sidecar):
    return Tenant(sidecar, acme.dns, f"Globex {acme.id}")


@pytest.fixture
def operator(visitor, acme):
    """On the Grants page, with `acme` open."""
    visitor.sign_in_as_operator(acme)
    visitor.go("Grants")
    return visitor


def start_grant(operator, pattern, preview="Preview"):
    """Waits for the preview, which moves the buttons."""
    operator.press("Add grant")
    operator.fill("Pattern", pattern)
    operator.sees(preview)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_granted_to_one_organization(
    operator, acme, globex, edge_says, edge_refuses, kind
):
    typed, admitted, other = KINDS[kind]
    start_grant(operator, typed)
    operator.fill("Note", "Ticket 7")
    operator.press("Create grant")
    operator.sees_rows("Grants", [typed.rstrip("*/"), "Note: Ticket 7", acme.id])
    edge_says(None, acme, admitted)
    edge_refuses(acme, other)
    edge_refuses(globex, admitted)


@pytest.mark.parametrize(
    "visitor", [Visitor, KeyboardVisitor], ids=["mouse", "keyboard"], indirect=True
)
def test_a_grant_to_everyone_is_added_explained_audited_and_deleted(
    operator, acme, globex, edge_says, edge_refuses
):
    operator.sees("No grants yet")
    start_grant(operator, TOOL)
    operator.choose(starting("Everyone"))
    operator.press("Create grant")
    operator.sees_rows("Grants", [TOOL, "Everyone"])
    edge_says(None, acme, TOOL)
    edge_says(None, globex, TOOL)
    edge_refuses(acme, "https://client.example.org/")

    operator.go("Try a URL")
    operator.fill("Redirect URL", f"{TOOL}?code=1")
    operator.press("Check")
    operator.sees("Allowed", "The operator vouches for it")
    shown = [operator.fact(label) for label in ("Reason", "Grant", "Granted to")]
    assert shown == ["granted", TOOL, "Everyone"]

    operator.go("Grants")
    operator.press(f"Delete {TOOL} for everyone")
    operator.sees("It is granted to everyone")
    operator.press("Delete grant")
    operator.sees("No grants yet")
    edge_refuses(globex, TOOL)

    operator.go("Audit log")
    operator.go("Whole log", "Whole audit log")
    deleted, created = operator.rows("Audit log")[:2]
    assert deleted.startswith(f"Grant deleted for everyone {TOOL}")
    assert created.startswith(f"Grant created for everyone {TOOL}")


def test_a_warning_comes_before_the_grant_and_stays_beside_it(operator, acme, globex):
    pattern = "https://*-acme.netlify.app/"
    warnings = globex.grant(pattern)["warnings"]
    assert warnings
    operator.press("Add grant")
    paste_and_enter = """const [box, text] = arguments;
        box.value = text;
        box.dispatchEvent(new Event("input"));
        box.form.requestSubmit();"""
    operator.run(paste_and_enter, operator.find("textbox", "Pattern"), pattern)
    operator.sees("Take care", *warnings)
    operator.settle()
    assert len(acme.read(GRANTS)["grants"]) == 1
    operator.press("Create grant")
    operator.sees_rows("Grants", [globex.id, *warnings], [acme.id, *warnings])
    start_grant(operator, pattern)
    operator.sees("This is granted already")


def test_a_grant_that_has_become_open_ended_is_shown_as_suspended(operator, acme, sidecar):
    grant = acme.grant("https://*-acme.netlify.app/")["id"]
    query(sidecar.database, f"UPDATE grants SET pattern = 'https://*-a.com' WHERE id = '{grant}'")
    [warning] = acme.read(GRANTS)["grants"][0]["warnings"]
    operator.reload()
    operator.sees_rows("Grants", [warning, "Suspended"])


def test_what_cannot_be_granted_is_explained(operator, acme):
    operator.press("Add grant")
    operator.choose(starting("Everyone"))
    for pattern in ("https://*", "https://*acme.com", "javascript:x", "https://*-a.netlify.app"):
        error = acme.api.post(GRANTS, pattern=pattern, everyone=True).expect(400).error
        operator.fill("Pattern", pattern)
        operator.sees(f"Preview {pattern}", error["message"], error["hint"])
        operator.press("Create grant")
        operator.settle()
    assert acme.read(GRANTS)["grants"] == []


def test_with_no_organization_chosen_nothing_is_granted(visitor, acme, globex):
    visitor.load(visitor.url)
    visitor.enter_token({"token": acme.api.token}, "Organizations")
    visitor.go("Grants")
    start_grant(visitor, APP, "Choose an organization")
    visitor.press("Create grant")
    visitor.find("listbox", "Organization")
    assert acme.read(GRANTS)["grants"] == []
    visitor.pick("Organization", globex.name)
    visitor.sees("Preview")
    visitor.press("Create grant")
    visitor.sees_rows("Grants", [APP, globex.id])


def test_the_list_is_filtered_and_never_hides_a_new_grant(operator, acme, globex):
    acme.grant(APP)
    globex.grant("globex://done")
    acme.grant(TOOL, everyone=True)
    operator.reload()
    operator.sees_rows("Grants", [APP], ["globex://done"], [TOOL])
    operator.pick("Filter by organization", globex.name)
    operator.sees_rows("Grants", ["globex://done"])
    operator.press("Only grants to everyone", "checkbox")
    operator.sees_rows("Grants", [TOOL])
    start_grant(operator, "acme://new")
    operator.press("Create grant")
    operator.sees_rows("Grants", [APP], ["globex://done"], [TOOL], ["acme://new", acme.id])


def test_an_owner_reads_the_grants_that_apply_and_cannot_change_them(owner, acme, globex):
    acme.grant(APP, note="The desktop app")
    globex.grant("globex://done")
    acme.grant(TOOL, everyone=True)
    owner.go("Redirect URIs", "Allowed redirect URIs")
    owner.sees_rows("Grants", [APP, "The desktop app", "This organization"], [TOOL, "Everyone"])
    assert owner.names("button", starting("Delete")) == []
    assert not {"Grants", "Manage grants"} & set(owner.names("link"))
    owner.go("Audit log")
    assert any(row.startswith(f"Grant created {APP}") for row in owner.rows("Audit log"))
