"""Holds every answer of every sidecar to its own OpenAPI document, and to its list of errors."""

import re
from urllib.parse import urlsplit

from jsonschema import Draft202012Validator, FormatChecker
from jsonschema.exceptions import best_match

from error_table import ERRORS
from stack import Stack, request
from stack.paths import SIDECAR
from stack.sidecar import Sidecar

DOCUMENT = "/openapi.json"
# What a request that reaches no route may be told.
UNROUTED = {(404, "NOT_FOUND"), (405, "METHOD_NOT_ALLOWED"), (400, "INVALID_REQUEST")}
# The console's files are no part of the API.
CONSOLE = re.compile(r"/(console(/.*)?)?")

FORMATS = FormatChecker(formats=())


@FORMATS.checks("date-time")
def is_time(value):
    return not isinstance(value, str) or re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", value)


class Contract:
    def __init__(self, document):
        self.document = document

    def operation(self, method, target):
        """As OpenAPI has it, a fixed segment goes before a placeholder."""
        path = urlsplit(target).path.removesuffix("/")
        for template in sorted(self.document["paths"], key=lambda each: each.count("{")):
            if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), path):
                return self.document["paths"][template].get(method.lower())
        return None

    def breach(self, method, target, response):
        """How the response departs from the document, or None."""
        is_json = response.headers.get_content_type() == "application/json"
        if is_json and response.status >= 400 and (response.status, response.code) in UNROUTED:
            return None
        operation = self.operation(method, target)
        if operation is None:
            return "the route is not documented"
        described = operation["responses"].get(str(response.status))
        if described is None:
            return "the status is not documented"
        headers = described.get("headers", {})
        required = [name for name, header in headers.items() if header.get("required")]
        if missing := [name for name in required if not response.headers[name]]:
            return f"{missing} must be sent"
        if "content" not in described:
            return "there must be no body" if response.body else None
        content = described["content"].get(response.headers.get_content_type())
        if content is None:
            return "the media type is not documented"
        schema = content.get("schema", {}) | {"components": self.document["components"]}
        validator = Draft202012Validator(schema, format_checker=FORMATS)
        body = response.json if is_json else response.body.decode(errors="replace")
        error = best_match(validator.iter_errors(body))
        return error and f"at {list(error.absolute_path)}: {error.message}"


class Observer:
    """For stack.client.observers. One document serves for every sidecar of this build."""

    contract = None

    def __call__(self, port, method, target, response):
        servers = (server for stack in Stack.open_stacks for server in stack.servers)
        sidecars = (server for server in servers if isinstance(server, Sidecar))
        if not any(each.port == port and each.program == SIDECAR for each in sidecars):
            return
        if method == "HEAD" or CONSOLE.fullmatch(target):
            return
        if self.contract is None and target == DOCUMENT:
            return
        if self.contract is None:
            self.contract = Contract(request(port, DOCUMENT).expect(200).json)
        if breach := self.contract.breach(method, target, response):
            raise AssertionError(f"{method} {target} breaks {DOCUMENT}: {breach}\n{response!r}")
        if response.status >= 400:
            error = (response.status, response.code, response.json["error"]["details"]["reason"])
            assert error in ERRORS, f"{method} {target} answers an error that is not listed"
