"""Who is calling: Basic credentials, and a key in a field of the request."""

import secrets
from base64 import b64encode
from urllib.parse import quote, quote_plus

import pytest

from edge import FOREIGN, FORM, NOT_VERIFIED, OURS, PROXY, ask, await_outcome, outcome, variable

SUFFIX = secrets.token_hex(8)
ACME = f"acme-{SUFFIX}"
ODD = f"a+b/%41:{SUFFIX}"
OTHER = f"other-{SUFFIX}"


def basic(pair):
    return "Basic " + b64encode(pair.encode()).decode()


WHOLE = basic(f"{OTHER}:whole")
KEYS = {ACME: "org_acme", ODD: "org_acme", WHOLE: "org_acme", OTHER: "org_other"}


@pytest.fixture(scope="module")
def nginx(case_edge, case_sidecar):
    for key, organization in KEYS.items():
        case_sidecar.operator.post(f"/v1/orgs/{organization}/keys", key=key).expect(201)
    edge = case_edge(
        f"""
        redirect_guard on;
        redirect_guard_key_field client_id;
        location /field {{ {PROXY} }}
        location /both {{ redirect_guard_key $http_authorization; {PROXY} }}
        location /org {{ redirect_guard_org $http_x_org; {PROXY} }}
        location /header {{
            redirect_guard_key $http_authorization; redirect_guard_key_field off; {PROXY}
        }}
        location /renamed {{ rewrite ^ /x?client_id=$arg_as&redirect_url=$arg_to? break; {PROXY} }}
        location /dropped {{ rewrite ^ /x?redirect_url=$arg_to? break; {PROXY} }}
        """
    )
    await_outcome(edge, "https://example.net/", "allow", f"/field?client_id={OTHER}")
    return edge


def caller(response):
    """The organization, or why there is none."""
    return response.reason if response.status == 401 else variable(response, "org_id")


@pytest.mark.parametrize(
    "authorization, right",
    [
        (basic(f"{ACME}:"), "org_acme"),
        (basic(ACME), "org_acme"),
        (basic(f":{ACME}"), "org_acme"),
        (basic(f"api:{OTHER}"), "org_other"),
        (basic(f"{ACME}:secret").replace("Basic", "bASIC "), "org_acme"),
        (basic(f"{ACME}:{ODD}"), "org_acme"),
        (basic(f"api:{ODD}"), "org_acme"),
        (basic(f"{quote_plus(ODD)}:secret"), "org_acme"),
        (WHOLE, "org_acme"),
        (basic(f"{ACME}:{OTHER}"), "conflicting_keys"),
        (basic(f"{OTHER}:{quote_plus(ODD)}"), "conflicting_keys"),
        (basic("api:secret"), "unknown_key"),
        (basic(":"), "unknown_key"),
        (f"Basic {ACME}", "unknown_key"),
        ("Basic", "unknown_key"),
    ],
    ids=lambda value: value if " " not in value else "header",
)
def test_basic_holds_the_key_as_user_name_or_password(nginx, authorization, right):
    assert caller(ask(nginx, OURS, "/header", headers={"Authorization": authorization})) == right


CALLERS = {
    "the field alone": ("/field", ACME, {}, "org_acme"),
    "an unknown field": ("/field", "nobody", {}, "unknown_key"),
    "no field": ("/field", "", {}, "unknown_key"),
    "no header": ("/both", ACME, {}, "org_acme"),
    "the header alone": ("/both", "", {"Authorization": ACME}, "org_acme"),
    "two keys of one owner": ("/both", ODD, {"Authorization": basic(f"{ACME}:x")}, "org_acme"),
    "two owners": ("/both", OTHER, {"Authorization": ACME}, "conflicting_keys"),
    "a bad field beside a header": ("/both", "nobody", {"Authorization": ACME}, "unknown_key"),
    "a bad header beside a field": ("/both", ACME, {"Authorization": "Bearer x"}, "unknown_key"),
    "the organization's field": ("/org", ACME, {"X-Org": "org_acme"}, "org_acme"),
    "another's field": ("/org", OTHER, {"X-Org": "org_acme"}, "conflicting_keys"),
    "a field for no organization": ("/org", ACME, {}, "empty_organization"),
    "a field that is off": ("/header", ACME, {}, "unknown_key"),
}


@pytest.mark.parametrize("case", CALLERS)
def test_a_key_field_is_found_wherever_a_url_is(nginx, case):
    path, key, headers, right = CALLERS[case]
    form = f"client_id={quote(key)}&redirect_url={OURS}"
    responses = [
        nginx.request(f"{path}?{form}", headers=headers),
        nginx.request(path, body=form.encode(), headers=FORM | headers),
        nginx.request(path, json={"client_id": key, "redirect_url": OURS}, headers=headers),
        ask(nginx, OURS, f"{path}?client_id={quote(key)}", headers=headers),
    ]
    assert [caller(each) for each in responses] == [right] * 4


def test_the_url_is_judged_for_the_fields_organization(nginx):
    assert outcome(ask(nginx, OURS, f"/field?client_id={ACME}")) == "allow"
    assert outcome(ask(nginx, OURS, f"/field?client_id={OTHER}")) == NOT_VERIFIED
    assert outcome(ask(nginx, FOREIGN, f"/field?client_id={ACME}")) == NOT_VERIFIED


def test_a_key_field_comes_once(nginx):
    twice = f"/field?client_id={ACME}&client_id={OTHER}"
    assert caller(ask(nginx, OURS, twice)) == "ambiguous_key"
    assert outcome(nginx.request(twice)) == "absent"


def test_a_key_field_names_one_organization_before_and_after_a_rewrite(nginx):
    assert caller(nginx.request(f"/renamed?as={ACME}&to={OURS}")) == "org_acme"
    assert caller(nginx.request(f"/dropped?client_id={ACME}&to={OURS}")) == "org_acme"
    both = nginx.request(f"/renamed?as={ACME}&to={OURS}&client_id={OTHER}")
    assert caller(both) == "conflicting_keys"
