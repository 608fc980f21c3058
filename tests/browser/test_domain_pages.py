"""The paths beside the journey: slips, second thoughts, other proofs and long lists."""

import pytest

from stack.admin import CHALLENGES, DOMAINS, PATTERNS
from stack.database import query
from tenant import Tenant
from visitor import starting

MANY = 5000
MOST_ROWS = 100


def open_challenge(owner, acme):
    challenge = acme.api.start_challenge(acme.domain).expect(201).data
    owner.visit(f"challenges/{challenge['challenge_id']}", f"Verify {acme.domain}")
    return challenge


def test_an_entry_that_is_no_domain_is_explained_and_starts_nothing(owner, acme):
    refusal = acme.api.start_challenge("co.uk").expect(400).error
    owner.press("Add domain")
    owner.fill("Domain", "co.uk")
    owner.sees(refusal["message"], refusal["hint"])
    owner.press("Continue")
    owner.settle()
    assert owner.names("dialog") == ["Add domain"]
    assert acme.read(CHALLENGES)["challenges"] == []


def test_each_part_of_the_record_can_be_copied(owner, acme):
    challenge = open_challenge(owner, acme)
    permissions = ["clipboardReadWrite", "clipboardSanitizedWrite"]
    owner.browser.devtools("Browser.grantPermissions", permissions=permissions)
    parts = {"type": "type", "name": "host", "full name": "name", "value": "value"}
    for label, field in parts.items():
        owner.press(f"Copy {label}")
        owner.settle()
        assert owner.run("return navigator.clipboard.readText()") == challenge[f"record_{field}"]


def test_a_missing_record_a_misplaced_one_and_a_dns_failure_are_told_apart(owner, acme):
    challenge = open_challenge(owner, acme)
    owner.press("Verify now")
    owner.sees("The record was not found", "No TXT record at that name")

    acme.dns.publish(f"{challenge['record_name']}.{acme.domain}", challenge["record_value"])
    owner.press("Verify now")
    owner.sees("has the domain twice")

    acme.dns.fail(challenge["record_name"])
    owner.press("Verify now")
    owner.sees("DNS gave no usable answer")


def test_a_pending_domain_is_listed_until_it_is_discarded(owner, acme):
    open_challenge(owner, acme)
    owner.visit("domains", "Domains")
    owner.sees_rows("Domains", [acme.domain, "Pending"])
    owner.press(f"Discard {acme.domain}")
    owner.press("Discard verification")
    owner.sees("No domains yet")
    assert acme.read(CHALLENGES)["challenges"] == []


def test_a_removal_counts_its_own_patterns_and_can_be_called_off(owner, acme):
    domain_id = acme.prove()
    acme.prove(f"other-{acme.domain}")
    for host in (f"a.{acme.domain}", f"b.{acme.domain}", f"other-{acme.domain}"):
        acme.allow(f"https://{host}/")
    owner.visit(f"domains/{domain_id}", acme.domain)
    owner.press("Remove")
    owner.sees("2 patterns will be deleted")
    owner.press("Cancel")
    owner.until(lambda: owner.focused == "Remove", "the focus to return")
    assert acme.domains[acme.domain] == "active"


def test_a_domain_shows_its_record_and_a_failed_check_looks_failed_until_mended(owner, acme):
    domain = acme.read(f"{DOMAINS}/{acme.prove()}")
    owner.visit(f"domains/{domain['id']}", acme.domain)
    owner.sees("This domain is yours", "This TXT record must stay")
    shown = [owner.fact(label) for label in ("Name", "Full name", "Value")]
    assert shown == [domain[f"record_{part}"] for part in ("host", "name", "value")]
    assert {"Copy name", "Copy value"} <= set(owner.names("button"))

    acme.dns.withdraw(domain["record_name"])
    owner.press("Check now")
    owner.sees("The check failed: its DNS record was not found", "No TXT record at that name")
    assert owner.fact("Expected") == domain["record_value"]
    assert owner.fact("Status") == "Record missing" and "This domain is yours" not in owner.text

    acme.dns.fail(domain["record_name"])
    owner.press("Check now")
    owner.sees("DNS gave no usable answer")
    owner.reload()
    owner.sees("The check failed: its DNS record could not be looked up")
    assert owner.fact("Status") == "Check failed"

    acme.dns.withdraw(domain["record_name"])
    acme.dns.publish(domain["record_name"], domain["record_value"])
    owner.press("Check now")
    owner.sees("The record is in place", "This domain is yours")
    assert owner.fact("Status") == "Verified"


def test_a_link_from_an_email_opens_the_domain_after_signing_in(visitor, acme):
    visitor.load(f"{visitor.url}#/domains/{acme.prove()}")
    visitor.enter_token(acme.add_member("owner"), acme.domain)


def test_a_pending_verification_gets_a_new_record(owner, acme):
    old = open_challenge(owner, acme)
    owner.press("Get a new record")
    owner.sees("The present value stops counting")
    owner.press("Replace")
    owner.until(lambda: owner.fact("Value") != old["record_value"], "a new value")
    (new,) = acme.read(CHALLENGES)["challenges"]
    assert owner.fact("Value") == new["record_value"]


def test_a_takeover_says_all_that_the_holder_loses(owner, acme, sidecar):
    Tenant(sidecar, acme.dns, "Globex").prove(acme.domain)
    open_challenge(owner, acme)
    owner.sees("Globex loses it at once", "redirects", "apps", "SSO connections", "no longer join")
    owner.sees("invitations", "branding", "public profile", "TXT record stops counting")
    owner.press("I understand — continue")
    owner.sees("come back here to finish")


def test_an_expired_verification_starts_again_with_a_new_record(owner, acme, sidecar):
    old = acme.api.start_challenge(acme.domain).expect(201).data
    query(sidecar.database, "UPDATE challenges SET expires_at = created_at")
    owner.visit(f"challenges/{old['challenge_id']}", f"Verify {acme.domain}")
    owner.sees("This verification has expired")
    owner.press("Start again")
    assert owner.fact("Value") != old["record_value"]
    acme.dns.publish(owner.fact("Full name"), owner.fact("Value"))
    owner.press_to_reach("Verify now", acme.domain)
    owner.visit("domains", "Domains")
    owner.sees_rows("Domains", [acme.domain, "Verified"])


def test_a_subdomain_can_be_claimed_alone(owner, acme):
    host = f"eu.{acme.domain}"
    owner.press("Add domain")
    owner.fill("Domain", host)
    owner.sees(f"You will verify {acme.domain}")
    owner.press(starting("Claim only this subdomain"), "checkbox")
    owner.sees(f"You will verify {host}")
    owner.press("Continue")
    acme.dns.publish(owner.fact("Full name"), owner.fact("Value"))
    owner.press_to_reach("Verify now", host)
    assert acme.domains == {host: "active"}


def test_an_email_code_proves_a_domain_after_a_wrong_one(owner, acme, module_stack):
    owner.press("Add domain")
    owner.fill("Domain", acme.domain)
    owner.press(starting("Email code"), "radio")
    owner.press("Continue")
    owner.await_page(f"Verify {acme.domain}")
    code = module_stack.mail.await_code(f"admin@{acme.domain}")

    owner.expect_refusal("/answer", 400)
    owner.fill("Code", f"{(int(code) + 1) % 10**6:06}")
    owner.press("Verify")
    owner.find("alert")
    owner.fill("Code", code)
    owner.press("Verify")
    owner.await_page(acme.domain)
    assert [each["verified_via"] for each in acme.read(DOMAINS)["domains"]] == ["email"]


@pytest.mark.parametrize(
    "label, typed, pattern",
    [("Subdomain", "a.*", "https://a.*.{}"), ("Path", "/in?next=1", "https://{}/in?next=1")],
)
def test_a_bad_pattern_is_explained_as_it_is_typed(owner, acme, label, typed, pattern):
    acme.prove()
    refusal = acme.api.add_pattern(pattern.format(acme.domain)).expect(400).error
    owner.go("Redirect URIs", "Allowed redirect URIs")
    owner.fill(label, typed)
    owner.sees(refusal["message"])
    owner.press("Add pattern")
    owner.settle()
    assert acme.patterns == []

    owner.fill(label, "good")
    owner.no_longer_sees(refusal["message"])


def test_a_whole_host_typed_as_the_subdomain_does_not_get_the_domain_twice(owner, acme):
    name = acme.domain
    acme.prove()
    owner.go("Redirect URIs", "Allowed redirect URIs")
    hosts = {f"App.{name}.": f"app.{name}", name: name, f"my{name}": f"my{name}.{name}"}
    for typed, host in hosts.items():
        owner.fill("Subdomain", typed)
        owner.fill("Path", "/in")
        owner.press("Add pattern")
        owner.settle()
        assert f"https://{host}/in" in acme.patterns


def test_a_later_pattern_brings_no_warning_and_keeps_its_settings(owner, acme):
    acme.prove()
    acme.allow(f"https://{acme.domain}/first")
    pattern = f"https://*.{acme.domain}:8443/in"
    owner.go("Redirect URIs", "Allowed redirect URIs")
    owner.fill("Subdomain", "*")
    owner.fill("Path", "/in")
    owner.select("Matches", "Exact path")
    owner.press("Port and regexes", "DisclosureTriangle")
    owner.fill("Subdomain regex", r"pr-\d+")
    owner.fill("Port", "8443")
    owner.sees(pattern)
    assert "first pattern narrows" not in owner.text
    owner.press("Add pattern")
    owner.sees_rows("Patterns", ["/first"], [pattern, r"pr-\d+", "Exact path"])
    added = acme.read(PATTERNS)["redirect_uris"][-1]
    assert (added["match"], added["subdomain_regex"]) == ("exact", r"pr-\d+")


def test_thousands_of_domains_are_paged_searched_and_picked_from(visitor, acme, sidecar, tmp_path):
    names = [f"shop-{number:04}.com" for number in range(MANY)]
    rows = "".join(f"{acme.id},{name}\n" for name in names)
    (tmp_path / "many.csv").write_text(f"organization_id,domain\n{rows}")
    sidecar.run("import", tmp_path / "many.csv", check=True)
    acme.api.start_challenge(acme.domain).expect(201)
    listed = sorted([acme.domain, *names])

    def shown():
        visitor.settle()
        return [row.split()[0] for row in visitor.rows("Domains")]

    visitor.sign_in(acme.add_member("owner"))
    first = shown()
    visitor.press("Next page of Domains")
    second = shown()
    assert 0 < len(first) <= MOST_ROWS and 0 < len(second) <= MOST_ROWS
    assert first + second == listed[: len(first + second)]
    visitor.press("Previous page of Domains")
    assert shown() == first
    visitor.press("Next page of Domains")

    visitor.fill("Search domains", "SHOP-499", "searchbox")
    visitor.sees_rows("Domains", *([name] for name in names[-10:]))
    visitor.fill("Search domains", "nowhere", "searchbox")
    visitor.sees("No domain matches")
    visitor.fill("Search domains", "", "searchbox")
    visitor.select("Status", "Pending")
    visitor.sees_rows("Domains", [acme.domain, "Pending"])

    visitor.go("Redirect URIs", "Allowed redirect URIs")
    visitor.pick("Domain", names[-1])
    visitor.press("Add pattern")
    visitor.sees_rows("Patterns", [f"https://{names[-1]}"])
