"""Every row of the case tables, through NGINX with two workers."""

import json
from urllib.parse import urlencode

import pytest

from edge import CASES, FORM, PROXY, ask, in_query, outcome, variable

URLS = json.loads((CASES / "urls.json").read_text())
BACKENDS = json.loads((CASES / "backends.json").read_text())
REQUESTS = json.loads((CASES / "requests.json").read_text())


def name(row):
    return row["why"]


@pytest.fixture(scope="module")
def nginx(case_edge):
    others = "".join(
        f"location /backends/{number}/ {{ redirect_guard_field {row['fields']}; {PROXY} }}"
        for number, row in enumerate(BACKENDS)
        if "fields" in row
    )
    return case_edge(
        f"redirect_guard on; redirect_guard_org $http_x_org; location / {{ {PROXY} }} {others}"
    )


def from_each_worker(nginx, target, **parts):
    responses = {}

    def keep(response):
        responses[response.headers["X-Worker"]] = response
        return True

    nginx.await_response(keep, target, **parts)
    return responses.values()


@pytest.mark.parametrize("row", URLS, ids=name)
def test_url_gets_its_verdict_from_each_worker(nginx, received, row):
    parts = {"json": {"redirect_url": row["url"]}, "headers": {"X-Org": row["org"]}}
    for response in from_each_worker(nginx, "/", **parts):
        assert outcome(response) == row["expect"]
        assert response.status == (200 if row["expect"] == "allow" else 400)
    assert bool(received) == (row["expect"] == "allow")


@pytest.mark.parametrize("row", URLS, ids=name)
def test_url_gets_the_same_verdict_in_a_query_and_in_a_form(nginx, row):
    caller = {"X-Org": row["org"]}
    form = urlencode({"redirect_url": row["url"]})
    assert outcome(nginx.request(in_query(row["url"]), headers=caller)) == row["expect"]
    assert outcome(nginx.request("/", body=form, headers=caller | FORM)) == row["expect"]


@pytest.mark.parametrize("row", [row for row in URLS if row["org"] == "org_acme"], ids=name)
def test_redirect_checks_agree_with_the_edge(nginx, case_sidecar, row):
    check = case_sidecar.operator.acting_for("org_acme").check(row["url"])
    at_edge = ask(nginx, row["url"], headers={"X-Org": "org_acme"})
    assert check["permitted"] == (row["expect"] == "allow")
    assert (check["code"], check["reason"]) == (at_edge.code, variable(at_edge, "reason"))


def target_and_headers(row, path):
    headers = {"X-Org": "org_acme"}
    if row["content_type"] is not None:
        headers["Content-Type"] = row["content_type"]
    return path + ("?" + row["query"] if row["query"] else ""), headers


@pytest.mark.parametrize("row", BACKENDS, ids=name)
def test_a_request_is_read_as_backends_read_it(nginx, received, row):
    target, headers = target_and_headers(row, f"/backends/{BACKENDS.index(row)}/")
    response = nginx.request(target, body=row["body"], headers=headers)
    if row["expect"] == "refuse":
        assert 400 <= response.status < 500
    else:
        assert outcome(response) == row["expect"]
    passes = row["expect"] in ("allow", "absent")
    assert [each.body for each in received] == ([row["body"].encode()] if passes else [])


@pytest.mark.parametrize("row", REQUESTS, ids=name)
def test_request_gets_its_answer_from_each_worker(nginx, received, row):
    target, headers = target_and_headers(row, "/v1/sessions")
    for response in from_each_worker(nginx, target, body=row["body"], headers=headers):
        assert (response.status, outcome(response)) == (row["status"], row["expect"])

    forwarded = {(each.target, each.body) for each in received}
    assert forwarded == ({(target, row["body"].encode())} if row["status"] == 200 else set())
