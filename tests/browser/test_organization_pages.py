"""Public details, branding, enrollment, SSO connections and the audit log."""

import re

from selenium.webdriver.common.by import By

from stack import request
from stack.admin import DOMAINS
from stack.enrollment import CONNECTIONS, SETTINGS, route, set_mode, sign_up
from tenant import LOGO
from visitor import starting

PROFILE = "/v1/auth/orgs/profile"


def preview(owner, caption):
    return owner.driver.find_element(By.XPATH, f"//figure[starts-with(figcaption, '{caption}')]")


def verified_preview(owner):
    return preview(owner, "With a verified domain")


def shows_logo(owner):
    script = "return arguments[0].querySelector('img')?.naturalWidth === 1"
    return owner.run(script, verified_preview(owner))


def upload(owner, label, file, content):
    file.write_bytes(content)
    owner.upload(label, file)


def test_details_are_previewed_as_typed_and_public_only_with_a_domain(owner, acme):
    owner.go("Public details")
    owner.sees("Not public yet")
    owner.fill("Legal name", "Acme Widgets Ltd")
    owner.fill("Jurisdiction", "Scotland")
    assert "Acme Widgets Ltd · Scotland" in verified_preview(owner).text
    assert "Widgets" not in preview(owner, "Without one").text
    assert "Shown now" in preview(owner, "Without one").text
    owner.press("Save details")
    owner.sees("Details saved")

    acme.prove()
    owner.reload()
    assert owner.value("Legal name") == "Acme Widgets Ltd"
    assert "Shown now" in verified_preview(owner).text
    assert acme.read(f"/v1/public/orgs/{acme.id}")["jurisdiction"] == "Scotland"


def test_a_private_logo_is_uploaded_previewed_and_removed(owner, acme, tmp_path):
    owner.go("Public details")
    upload(owner, "Logo", tmp_path / "logo.png", LOGO)
    owner.until(lambda: shows_logo(owner), "the logo")
    assert acme.api.get(f"{PROFILE}/logo").body == LOGO
    owner.reload()
    owner.until(lambda: shows_logo(owner), "the stored logo")

    owner.press("Remove Logo")
    owner.until(lambda: not shows_logo(owner), "the logo to go")
    acme.api.get(f"{PROFILE}/logo").expect(404)


def test_a_file_that_is_no_image_is_refused_and_the_logo_stays(owner, acme, tmp_path):
    acme.api.upload(f"{PROFILE}/logo", LOGO).expect(201)
    refusal = acme.api.upload(f"{PROFILE}/logo", b"text").expect(400).error
    owner.go("Public details")
    owner.until(lambda: shows_logo(owner), "the logo")
    upload(owner, "Logo", tmp_path / "logo.svg", b"<svg/>")
    owner.sees("logo.svg cannot be used")
    owner.expect_refusal(f"{PROFILE}/logo", 400)
    upload(owner, "Logo", tmp_path / "logo.png", b"text")
    owner.sees(refusal["message"])
    assert shows_logo(owner)


def test_branding_is_previewed_and_saved_for_the_chosen_domain(owner, acme, tmp_path):
    first, chosen = acme.prove(), acme.prove(f"shop-{acme.domain}")
    owner.go("Branding")
    owner.pick("Domain", "shop-")
    owner.sees(f"Look of shop-{acme.domain}")
    owner.fill("Primary color", "#ff8800")
    owner.select("Corners", "Pill")
    sample = verified_preview(owner).find_element(By.XPATH, ".//*[text()='Continue']")
    assert sample.value_of_css_property("background-color") == "rgba(255, 136, 0, 1)"
    owner.press("Save branding")
    owner.sees("Branding saved")
    upload(owner, "Logo", tmp_path / "logo.png", LOGO)
    owner.until(lambda: shows_logo(owner), "the logo")

    brand = acme.read(f"{DOMAINS}/{chosen}/brand")
    assert (brand["primary_color"], brand["corner_style"]) == ("#ff8800", "pill")
    assert acme.read(f"{DOMAINS}/{first}/brand")["primary_color"] is None
    public = acme.read(acme.read(f"/v1/public/orgs/{acme.id}")["brands"][1]["url"])
    assert request(acme.api.port, public["logo_url"]).body == LOGO


def test_the_mode_and_the_default_role_decide_how_a_sign_up_ends(owner, acme):
    acme.prove()
    owner.go("Enrollment")
    owner.sees_rows("Modes", [acme.domain, "By invitation"])
    owner.press(f"Change mode of {acme.domain}")
    owner.press(starting("Automatic"), "radio")
    owner.press("Save mode")
    owner.sees_rows("Modes", [acme.domain, "Automatic"])
    owner.select("Default role", "Admin")
    owner.press("Save role")
    owner.sees("Role saved")
    assert acme.read(SETTINGS)["default_role"] == "admin"
    assert sign_up(acme.api, f"new@{acme.domain}")["membership"]["role"] == "admin"


def test_an_admin_decides_requests_and_invites(visitor, acme):
    wanted, unwanted, guest = (f"{name}@{acme.domain}" for name in ("yes", "no", "guest"))
    set_mode(acme.api, acme.prove(), "automatic_suggestion")
    sign_up(acme.api, wanted)
    sign_up(acme.api, unwanted)
    visitor.sign_in(acme.add_member("admin"))
    visitor.go("Enrollment")
    visitor.press(f"Approve {wanted}")
    visitor.sees_rows("Membership requests", [unwanted])
    visitor.press(f"Reject {unwanted}")
    visitor.sees("No pending membership requests")
    members = {each["email"] for each in acme.read(acme.members)["members"]}
    assert members & {wanted, unwanted} == {wanted}

    visitor.press("Invite")
    visitor.fill("Email", guest)
    visitor.press("Add invitation")
    visitor.sees_rows("Invitations", [guest, "Pending"])
    visitor.press(f"Revoke {guest}")
    visitor.sees("No pending invitations")
    visitor.select("Status of invitations", "Revoked")
    visitor.sees_rows("Invitations", [guest, "Revoked"])


def test_a_connection_routes_sign_ins_until_it_is_disabled(owner, acme):
    address = f"staff@{acme.domain}"
    acme.prove()
    owner.go("SSO connections")
    owner.press("Add connection")
    owner.fill("Name", "Staff")
    owner.pick("Add a domain", acme.domain)
    owner.press("Save connection")
    owner.sees_rows("SSO connections", ["Staff", acme.domain, "Enabled"])
    (connection,) = acme.read(CONNECTIONS)["connections"]
    assert route(acme.api, address)["enterprise_connection_id"] == connection["id"]

    owner.press("Edit Staff")
    owner.press(starting("Enabled"), "checkbox")
    owner.press("Save connection")
    owner.sees_rows("SSO connections", ["Staff", acme.domain, "Disabled"])
    assert route(acme.api, address)["enterprise_connection_id"] is None

    owner.press("Delete Staff")
    owner.press("Delete connection")
    owner.sees("No connections yet")
    assert acme.read(CONNECTIONS)["connections"] == []


def test_the_audit_log_says_who_did_what_newest_first(visitor, acme):
    member = acme.add_member("owner")
    visitor.sign_in(member)
    acme.prove()
    acme.allow(f"https://{acme.domain}/operator")
    visitor.go("Redirect URIs", "Allowed redirect URIs")
    visitor.fill("Path", "/owner")
    visitor.press("Add pattern")
    visitor.sees("Pattern added")

    visitor.go("Audit log")
    newest, before, *_ = visitor.rows("Audit log")
    assert f"https://{acme.domain}/owner {member['email']}" in newest
    assert f"https://{acme.domain}/operator Operator" in before
    visitor.press(re.compile("Details of .*/owner"))
    visitor.find("dialog")
    assert visitor.fact("Pattern") == f"https://{acme.domain}/owner"
