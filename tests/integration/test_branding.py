"""Brand settings and images: what is taken, and for how long the public sees it."""

import hashlib
import random
import secrets
from dataclasses import dataclass

import pytest

from images import JPEG, PNG, WEBP
from stack import Admin, request, wait_until
from stack.admin import DOMAINS
from stack.database import query

pytestmark = pytest.mark.both_databases

MEBIBYTE = 2**20
OWN_LOGO = "/v1/auth/orgs/profile/logo"
FLAGS = ("button_text_light", "allow_public_homepage", "allow_public_api")
TEXTS = {
    "primary_color": "#1A73e8",
    "font_family": "-apple-system, Source Sans 3, sans-serif",
    "corner_style": "pill",
    "locale": "zh-Hant-TW",
}
BRAND = TEXTS | dict.fromkeys(FLAGS, True)
DEFAULTS = dict.fromkeys(TEXTS) | dict.fromkeys(FLAGS, False)
PLAIN = DEFAULTS | {"logo_url": None, "icon_url": None}
FRESH = {"public": True, "has_logo": False, "has_icon": False}
FORM = b'--x\r\nContent-Disposition: form-data; name="file"\r\n\r\n' + PNG + b"\r\n--x--\r\n"


@dataclass
class Holder:
    owner: Admin
    name: str
    id: str

    def __post_init__(self):
        self.path = f"{DOMAINS}/{self.id}"
        self.organization = f"/v1/public/orgs/{self.owner.organization}"
        self.public = f"{self.organization}/domains/{self.name}"
        self.images = {
            f"{self.path}/logo": f"{self.public}/logo",
            f"{self.path}/icon": f"{self.public}/icon",
            OWN_LOGO: f"{self.organization}/logo",
        }

    def put(self, settings):
        return self.owner.call("PUT", f"{self.path}/brand", settings)

    def decorate(self):
        self.put(BRAND).expect(200)
        for own, image in zip(self.images, (PNG, JPEG, WEBP)):
            self.owner.upload(own, image).expect(201)
        return self

    def visit(self, path, **options):
        return request(self.owner.port, path, **options)

    def public_statuses(self):
        """Of the domain's brand, logo and icon, and of the organization's logo."""
        return [self.visit(path).status for path in (f"{self.public}/brand", *self.images.values())]

    def assert_hidden(self):
        assert self.public_statuses() == [404] * 4
        shown = self.visit(self.organization).data
        assert (shown["logo_url"], shown["brands"]) == (None, [])

    def causes(self):
        events = self.owner.get("/v1/auth/orgs/events").data["events"]
        return [each["details"]["cause"] for each in events if each["action"] == "domain.updated"]


@pytest.fixture(scope="module")
def mail(module_stack):
    return module_stack.mail_server()


@pytest.fixture(scope="module")
def sidecar(module_stack, mail):
    settings = {"allow_email_codes": True, "recheck.interval": "1s"}
    return module_stack.sidecar(mail.settings | settings)


def new_name():
    return f"d{secrets.token_hex(6)}.com"


@pytest.fixture
def holder(sidecar, dns):
    owner, name = sidecar.operator.create_organization(), new_name()
    return Holder(owner, name, owner.prove(name, dns))


def lose_record(holder, dns):
    dns.withdraw(f"_redirect-guard-verification.{holder.name}")
    wait_until(lambda: holder.owner.get(holder.path).data["status"] == "downgraded")


def test_putting_a_brand_replaces_all_of_it(holder):
    assert holder.owner.get(f"{holder.path}/brand").data == DEFAULTS | FRESH
    read = holder.put(BRAND).expect(200).data
    assert read == holder.put(read).data == BRAND | FRESH
    for flag in FLAGS:
        holder.put({flag: True}).expect(200)
        assert holder.visit(f"{holder.public}/brand").data == PLAIN | {flag: True}


@pytest.mark.parametrize("field", TEXTS)
def test_no_setting_takes_a_character_that_means_something_in_css_or_html(holder, field):
    holder.put(BRAND)
    good = TEXTS[field]
    for mark in "\"'`<>&;:{}()[]\\/*!@=%$\n\r\t\0\u2028\uff1c":
        for value in mark + good[1:], good[:2] + mark + good[3:], good + mark:
            refusal = holder.put({field: value}).expect(400)
            assert refusal.error["details"] == {"field": field, "reason": refusal.reason}
    assert holder.owner.get(f"{holder.path}/brand").data == BRAND | FRESH


@pytest.mark.parametrize(
    "field, taken, refused",
    [
        ("primary_color", ["#fff", "#000000"], ["", "red", "1a73e8", "#ffff", "#ggg", 1]),
        ("font_family", ["serif", "a" * 256], ["", " ", "a,", "a,,b", "--", "a" * 257]),
        ("corner_style", ["rounded", "square"], ["", "Pill", "4px"]),
        ("locale", ["en", "es-419"], ["", "e", "en_US", "en-", "12", "en" + "-abc" * 16]),
        ("allow_public_api", [True, False], ["true", 1]),
    ],
)
def test_each_setting_keeps_to_its_form(holder, field, taken, refused):
    for value in taken:
        assert holder.put({field: value}).expect(200).data[field] == value
    for value in refused:
        assert holder.put({field: value}).expect(400).error["details"]["field"] == field


@pytest.mark.parametrize("kind, image", [("png", PNG), ("jpeg", JPEG), ("webp", WEBP)], ids=len)
def test_an_image_is_served_as_what_it_is_whatever_it_was_called(holder, kind, image):
    digest = hashlib.sha256(image).hexdigest()
    for own, public in holder.images.items():
        stored = holder.owner.upload(own, image, "text/html").expect(201).data
        assert stored == {"content_type": f"image/{kind}", "size": len(image), "sha256": digest}
        for served in holder.owner.get(own), holder.visit(public):
            assert served.body == image
            assert served.headers["Content-Type"] == f"image/{kind}"
            assert served.headers["X-Content-Type-Options"] == "nosniff"
            assert served.headers["Content-Security-Policy"] == "default-src 'none'; sandbox"
        assert holder.owner.get(own).headers["Cache-Control"] == "private, no-cache"
        assert holder.visit(public).headers["Cache-Control"] == "no-cache"


@pytest.mark.parametrize("size", [MEBIBYTE - 2, MEBIBYTE - 1, MEBIBYTE])
def test_the_largest_images_come_back_byte_for_byte(holder, size):
    image = PNG + random.Random(size).randbytes(size - len(PNG))
    holder.owner.upload(OWN_LOGO, image).expect(201)
    assert holder.owner.get(OWN_LOGO).body == image


REFUSED = {
    "one byte over": (PNG.ljust(MEBIBYTE + 1), 413, "image_too_large"),
    "far over": (PNG.ljust(3 * MEBIBYTE), 413, "body_too_large"),
    "empty": (b"", 400, "empty_image"),
    "svg": (b'<svg xmlns="http://www.w3.org/2000/svg"/>', 400, "markup_image"),
    "svg from an editor": (b'\xef\xbb\xbf<?xml version="1.0"?><svg/>', 400, "markup_image"),
    "html": (b"\n <!DOCTYPE html><script></script>" + PNG, 400, "markup_image"),
    "gif": (b"GIF89a" + bytes(30), 400, "unsupported_image"),
    "wave": (b"RIFF\x24\0\0\0WAVEfmt " + bytes(30), 400, "unsupported_image"),
    "signature alone": (PNG[:8], 400, "unsupported_image"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refused_upload_says_why_and_leaves_the_old_image(holder, case):
    body, status, reason = REFUSED[case]
    for own, public in holder.images.items():
        holder.owner.upload(own, JPEG).expect(201)
        assert holder.owner.upload(own, body, "image/png").expect(status).reason == reason
        assert holder.visit(public).body == JPEG


def test_a_form_is_told_how_to_send_the_file(holder):
    refusal = holder.owner.upload(OWN_LOGO, FORM, "Multipart/Form-Data; boundary=x").expect(400)
    assert refusal.reason == "multipart_body" and "--data-binary" in refusal.error["hint"]


def test_an_organization_has_only_so_much_room(sidecar, holder):
    holder.owner.upload(OWN_LOGO, PNG).expect(201)
    inflate = "UPDATE images SET size = ? WHERE organization_id = ?"
    query(sidecar.database, inflate, 2**30 - len(PNG), holder.owner.organization)
    holder.owner.upload(f"{holder.path}/logo", PNG).expect(201)
    assert holder.owner.upload(f"{holder.path}/icon", PNG).expect(409).code == "LIMIT_REACHED"
    holder.owner.upload(OWN_LOGO, WEBP).expect(201)
    holder.owner.upload(f"{holder.path}/icon", PNG).expect(201)


def test_a_cache_downloads_only_a_change_and_learns_of_a_removal(holder):
    logo = holder.decorate().images[f"{holder.path}/logo"]
    tag = holder.visit(logo).headers["ETag"]
    for known in tag, f'"other", W/{tag}', "*":
        unchanged = holder.visit(logo, headers={"If-None-Match": known}).expect(304)
        assert unchanged.headers["ETag"] == tag
    holder.owner.upload(f"{holder.path}/logo", WEBP).expect(201)
    changed = holder.visit(logo, headers={"If-None-Match": tag}).expect(200)
    assert changed.body == WEBP
    holder.owner.delete(holder.path).expect(200)
    holder.visit(logo, headers={"If-None-Match": changed.headers["ETag"]}).expect(404)


def test_deleting_an_image_leaves_the_others(holder):
    holder.decorate().owner.delete(f"{holder.path}/logo").expect(200)
    assert holder.public_statuses() == [200, 404, 200, 200]
    assert holder.visit(f"{holder.public}/brand").data["logo_url"] is None
    assert holder.owner.delete(f"{holder.path}/logo").code == "IMAGE_NOT_FOUND"


def test_links_lead_from_the_organization_to_every_image(sidecar, dns):
    owner, name = sidecar.operator.create_organization("idp|acme:1"), new_name()
    visit = Holder(owner, name, owner.prove(name, dns)).decorate().visit
    shown = visit("/v1/public/orgs/idp%7Cacme:1").data
    [link] = shown["brands"]
    assert link["apex_domain"] == name and "|" not in link["url"]
    brand = visit(link["url"].replace(name, name.upper()))
    assert BRAND.items() <= brand.data.items()
    images = [visit(url) for url in (brand.data["logo_url"], brand.data["icon_url"])]
    images.append(visit(shown["logo_url"]))
    assert [image.body for image in images] == [PNG, JPEG, WEBP]
    assert {each.headers["Access-Control-Allow-Origin"] for each in (brand, *images)} == {"*"}


def test_only_a_real_change_is_recorded(holder):
    holder.decorate().decorate().owner.delete(f"{holder.path}/icon")
    assert holder.causes() == ["icon_deleted", "icon_changed", "logo_changed", "brand_changed"]


def test_a_downgrade_hides_branding_until_the_domain_returns(holder, dns):
    lose_record(holder.decorate(), dns)
    holder.assert_hidden()
    kept = {"public": False, "has_logo": True, "has_icon": True}
    assert holder.owner.get(f"{holder.path}/brand").data == BRAND | kept
    assert holder.owner.get(f"{holder.path}/logo").body == PNG
    holder.owner.prove(holder.name, dns)
    assert holder.public_statuses() == [200] * 4


def test_another_active_domain_keeps_only_the_organizations_logo_public(holder, dns):
    holder.decorate().owner.prove(new_name(), dns)
    lose_record(holder, dns)
    assert holder.public_statuses() == [404, 404, 404, 200]


def test_a_takeover_hides_branding_and_the_new_holder_gets_none(sidecar, holder, dns):
    holder.decorate()
    rival = sidecar.operator.create_organization()
    challenge = rival.start_challenge(holder.name).data
    dns.publish(challenge["record_name"], challenge["record_value"])
    taken = rival.verify(challenge["challenge_id"], acknowledge_takeover=True).expect(200)
    holder.assert_hidden()
    successor = Holder(rival, holder.name, taken.data["domain_id"])
    assert successor.visit(f"{successor.public}/brand").data == PLAIN
    assert successor.public_statuses() == [200, 404, 404, 404]


def test_removing_a_domain_deletes_its_branding(holder, dns):
    holder.decorate().owner.delete(holder.path).expect(200)
    holder.assert_hidden()
    holder.owner.prove(holder.name, dns)
    assert holder.visit(f"{holder.public}/brand").data == PLAIN
    assert holder.public_statuses() == [200, 404, 404, 200]


def test_deleting_an_organization_leaves_no_row_of_its_branding(sidecar, holder):
    organization = holder.decorate().owner.organization
    sidecar.operator.delete(f"/v1/orgs/{organization}").expect(200)
    images = "SELECT slot FROM images WHERE organization_id = ?"
    assert query(sidecar.database, images, organization) == []
    assert query(sidecar.database, "SELECT 1 FROM brands WHERE domain_id = ?", holder.id) == []


def test_a_domain_proved_only_by_email_takes_and_shows_no_branding(sidecar, mail):
    owner, name = sidecar.operator.create_organization(), new_name()
    holder = Holder(owner, name, owner.prove_by_email(name, mail))
    for refusal in holder.put(BRAND), holder.owner.upload(f"{holder.path}/logo", PNG):
        assert refusal.expect(403).reason == "dns_proof_required"
    holder.owner.upload(OWN_LOGO, PNG).expect(201)
    holder.assert_hidden()


def test_an_email_code_does_not_bring_back_a_lost_domains_branding(holder, dns):
    lose_record(holder.decorate(), dns)
    assert holder.owner.ask_for_code(holder.name).expect(409).reason == "already_claimed"
    holder.assert_hidden()


def test_a_backup_restores_the_largest_image(stack, sidecar, holder):
    image = PNG + random.randbytes(MEBIBYTE - len(PNG))
    holder.decorate().owner.upload(f"{holder.path}/logo", image).expect(201)
    sidecar.run("backup", "branded.db", check=True)
    restored = stack.sidecar({"state_dir": sidecar.settings["state_dir"]}, start=False)
    restored.run("restore", sidecar.folder / "branded.db", check=True)
    restored.start()
    assert request(restored.port, f"{holder.public}/logo").body == image
    assert request(restored.port, f"{holder.public}/brand").data["corner_style"] == "pill"
