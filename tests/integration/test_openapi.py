"""The OpenAPI document, and the check that holds every other test's responses to it."""

import json
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import urljoin

import pytest
from jsonschema import Draft202012Validator

from contract import DOCUMENT, Contract
from stack import client, request

MANUAL = Path(__file__).parents[2] / "docs"


@pytest.fixture(scope="module")
def document(sidecar):
    return request(sidecar.port, DOCUMENT).expect(200).json


def operations(document):
    return [each for item in document["paths"].values() for each in item.values()]


def values_of(name, node):
    if isinstance(node, dict):
        yield from [node[name]] if name in node else []
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from values_of(name, child)


def test_the_document_is_whole(document):
    assert document["openapi"].startswith("3.1.")
    schemas = document["components"]["schemas"]
    for schema in [*values_of("schema", document["paths"]), *schemas.values()]:
        Draft202012Validator.check_schema(schema)
    assert set(values_of("$ref", document)) == {f"#/components/schemas/{name}" for name in schemas}
    ids = [each["operationId"] for each in operations(document)]
    assert len(set(ids)) == len(ids)


def test_the_server_is_wherever_the_document_was_found(document):
    (server,) = document["servers"]
    base = "https://example.com/guard/"
    assert urljoin(base + "openapi.json", server["url"]) == base


def test_every_list_is_paged(document):
    lists = 0
    for item in document["paths"].values():
        answer = item.get("get", {}).get("responses", {}).get("200", {})
        if "array" in values_of("type", answer):
            lists += 1
            assert {"limit", "cursor"} <= {each["name"] for each in item["get"]["parameters"]}
    assert lists


def test_the_manual_names_every_error_code(document):
    codes = {code for each in values_of("code", document["paths"]) for code in each.get("enum", ())}
    manual = "".join(page.read_text() for page in MANUAL.glob("*.md"))
    assert "FORBIDDEN" in codes
    assert codes - set(re.findall(r"`([A-Z_]+)`", manual)) == set()


@pytest.mark.parametrize(
    "target, status, data, breach",
    [
        ("/healthz", 200, {"status": "ok", "extra": 1}, "'extra' was unexpected"),
        ("/healthz", 200, {}, "'status' is a required"),
        ("/healthz", 202, {"status": "ok"}, "status is not documented"),
        ("/hidden", 200, {"status": "ok"}, "route is not documented"),
        ("/v1/orgs/a", 200, {"id": "a", "name": "A", "enforcement": "on", "created_at": "today"},
         "date-time"),
    ],
)
def test_an_undocumented_answer_fails_the_test_that_gets_it(sidecar, target, status, data, breach):
    body = json.dumps({"data": data, "error": None}).encode()
    response = replace(request(sidecar.port, "/healthz"), status=status, body=body)
    with pytest.raises(AssertionError, match=breach):
        for observer in client.observers:
            observer(sidecar.port, "GET", target, response)


def test_an_error_code_belongs_to_its_route(sidecar, document):
    refusal = sidecar.operator.get("/v1/orgs/nobody").expect(404)
    other = replace(refusal, body=refusal.body.replace(b"ORGANIZATION_", b"KEY_"))
    assert "KEY_NOT_FOUND" in Contract(document).breach("GET", "/v1/orgs/nobody", other)
