"""Each kind of redirect URI goes in through the console, and the edge then judges by it."""

import pytest

from stack.admin import PATTERN_CHECKS, PATTERNS
from stack.database import query
from visitor import starting

LITERAL = "Literal, with its query"

# What is typed, how it matches, what the console says of it, a URL that it admits, and one that it
# does not. {host} is the organization's domain, and {scheme} is that in reverse.
OWNERS_KINDS = {
    "a whole site": (
        "https://shop.{host}/*", None, "Path and below",
        "https://shop.{host}/a/b", "https://shop.{host}.example.org/",
    ),
    "a folder": (
        "https://shop.{host}/auth/**", None, "Path and below",
        "https://shop.{host}/auth/x/y", "https://shop.{host}/authors",
    ),
    "any ending": (
        "https://shop.{host}/v2*", "Exact path", "Any ending",
        "https://shop.{host}/v2-beta/x", "https://shop.{host}/v2/../admin",
    ),
    "preview hosts": (
        "https://dev-*.{host}/cb", None, "one or more characters, with no dot",
        "https://dev-42.{host}/cb", "https://dev-a.b.{host}/cb",
    ),
    "any port": (
        "https://lab.{host}:*/cb", None, "Any port",
        "https://lab.{host}:9443/cb", "http://lab.{host}:80/cb",
    ),
    "a fixed query": (
        "https://shop.{host}/back?type=login", LITERAL, LITERAL,
        "https://shop.{host}/back?type=login", "https://shop.{host}/back?type=login&next=x",
    ),
    "a mobile app": (
        "{scheme}.shop:/oauth", None, "Opens an app",
        "{scheme}.shop:/oauth?code=1", "{scheme}.other:/oauth",
    ),
}  # fmt: skip


def names_of(acme):
    return {"host": acme.domain, "scheme": ".".join(reversed(acme.domain.split(".")))}


def enter_whole(owner, uri):
    owner.go("Redirect URIs", "Allowed redirect URIs")
    owner.choose("As a whole URI")
    owner.fill("URI", uri)


@pytest.mark.parametrize("kind", OWNERS_KINDS)
def test_an_owner_enters_each_kind_as_it_is_written(owner, acme, edge_says, edge_refuses, kind):
    typed, match, meaning, admitted, other = (
        each and each.format(**names_of(acme)) for each in OWNERS_KINDS[kind]
    )
    acme.prove()
    acme.allow(f"https://{acme.domain}/first")
    edge_says(None, acme, f"https://{acme.domain}/first")
    edge_refuses(acme, admitted)

    enter_whole(owner, typed)
    if match:
        owner.select("Matches", match)
    owner.sees("Preview", meaning)
    owner.press("Add pattern")
    owner.sees_rows("Patterns", ["/first"], [meaning])
    edge_says(None, acme, admitted)
    edge_refuses(acme, other)


@pytest.mark.parametrize(
    "switch, reason, admitted, other",
    [
        ("localhost", "loopback", "http://app.localhost:3000/cb", "http://localhost.example.org/"),
        ("relative URLs", "relative", "/orders/7?tab=items", "/\\example.org"),
    ],
)
def test_trying_a_url_follows_the_edges_switches(
    owner, acme, edge_says, switch, reason, admitted, other
):
    owner.go("Try a URL")
    owner.fill("Redirect URL", admitted)
    owner.press("Check")
    owner.sees("Refused")
    owner.press(starting(f"Allow {switch}"), "checkbox")
    owner.press("Check")
    owner.sees("Allowed It is ")
    assert owner.fact("Reason") == reason
    edge_says(None, acme, admitted)

    owner.fill("Redirect URL", other)
    owner.press("Check")
    owner.sees("Refused")
    edge_says(owner.fact("Error code"), acme, other)


def test_the_parts_take_each_star(owner, acme, edge_says, edge_refuses):
    acme.prove()
    owner.go("Redirect URIs", "Allowed redirect URIs")
    owner.fill("Subdomain", "pr-*-web")
    owner.fill("Path", "v2*")
    owner.press("Port and regexes", "DisclosureTriangle")
    owner.fill("Port", "*")
    owner.sees("Any port")
    owner.press("Add pattern")
    owner.sees_rows("Patterns", [f"https://pr-*-web.{acme.domain}:*/v2*", "Any ending", "Any port"])
    edge_says(None, acme, f"https://pr-7-web.{acme.domain}:8443/v2-beta")
    edge_refuses(acme, f"https://pr-7.{acme.domain}/v2")


def test_a_refusal_gives_the_apis_cause_and_hint(owner, acme):
    acme.prove()
    advice = {
        f"https://a.{acme.domain}/cb, https://b.{acme.domain}/cb": "one at a time",
        f"https://shop.{acme.domain}*": "/*",
        "http://localhost:3000/cb": "loopback",
        "https://*.vercel.app/": "grant",
        "acmedesk://signed-in": "grant",
    }
    enter_whole(owner, "")
    for typed, words in advice.items():
        error = acme.api.post(PATTERN_CHECKS, pattern=typed).expect(200).data["error"]
        assert words in f"{error['message']} {error['hint']}".lower()
        owner.fill("URI", typed)
        owner.sees(f"Preview {typed}", error["message"], error["hint"])
        owner.press("Add pattern")
        owner.settle()
    assert acme.patterns == []


def test_a_stored_pattern_that_joins_urls_shows_its_warning(owner, acme, sidecar):
    acme.prove()
    acme.allow(f"https://{acme.domain}/a")
    joined = f"https://{acme.domain}/a,https://{acme.domain}/b"
    update = f"UPDATE patterns SET pattern = '{joined}' WHERE organization_id = '{acme.id}'"
    query(sidecar.database, update)
    [warning] = acme.read(PATTERNS)["redirect_uris"][0]["warnings"]
    owner.go("Redirect URIs", "Allowed redirect URIs")
    owner.sees_rows("Patterns", [joined, warning])


def test_an_apps_scheme_is_never_said_to_narrow_its_domain(owner, acme, edge_says):
    name, app = acme.domain, "{scheme}:/cb".format(**names_of(acme))
    acme.prove()
    enter_whole(owner, app)
    owner.sees(f"This scheme belongs to {name}")
    assert "first pattern narrows" not in owner.text
    owner.press("Add pattern")
    owner.sees_rows("Patterns", [app])
    edge_says(None, acme, app)
    edge_says(None, acme, f"https://www.{name}/any")

    owner.press(f"Delete {app}")
    owner.sees("URLs that only this pattern allows")
    owner.close_dialog()
    owner.go("Try a URL")
    owner.fill("Redirect URL", app)
    owner.press("Check")
    owner.sees("Allowed", "a verified domain in reverse")
    owner.go("Domains")
    owner.sees_rows("Domains", [name, "Any URL, and 1 app pattern"])
    owner.go(name)
    owner.sees(f"Any https:// URL on {name}")

    enter_whole(owner, f"https://{name}/in")
    owner.sees(f"The first pattern narrows all of {name}")
    owner.press("Add pattern")
    owner.press(f"Delete https://{name}/in")
    owner.sees("Deleting it opens the domain again")


def test_an_international_domain_is_proved_and_shown_in_punycode(owner, acme, edge_says):
    typed = f"bücher-{acme.domain}"
    name = typed.encode("idna").decode()
    owner.press("Add domain")
    owner.fill("Domain", typed)
    owner.sees(f"You will verify {name}", "shown in Punycode")
    assert "reduced" not in owner.text
    owner.press("Continue")
    acme.dns.publish(owner.fact("Full name"), owner.fact("Value"))
    owner.press_to_reach("Verify now", name)

    acme.prove()
    owner.visit("domains", "Domains")
    owner.fill("Search domains", typed, "searchbox")
    owner.sees_rows("Domains", [name])
    owner.go("Redirect URIs", "Allowed redirect URIs")
    owner.fill("Domain", typed, "combobox")
    owner.press(starting(name), "option")
    owner.fill("Subdomain", f"shop.{typed}")
    owner.sees(f"Preview https://shop.{name}")
    owner.press("Add pattern")
    owner.sees_rows("Patterns", [f"https://shop.{name}"])
    edge_says(None, acme, f"https://shop.{typed}/in")
