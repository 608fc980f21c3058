"""What a backend would find in a guarded field of the documents that it reports."""

import re

OURS = "https://acme.co/done"
FOREIGN = "https://example.org/"

# Each has a location of its own, so that no field's refusal covers for another.
FIELDS = {
    "plain": "redirect_url",
    "nested": "/flow/next",
    "list": "/redirect_uris/*",
    "items": "/items/*/url",
    "deep": "/**/redirect_url",
}

AUTHORITY = re.compile(r"[\0- ]*(?:https?:|[/\\]{2})[/\\]*(?:[^/\\?#]*@)?([^/\\?#]*)", re.I)
OUR_HOST = re.compile(r"(([a-z0-9-]+\.)*acme\.co\.?(:443)?)?", re.I)


def is_foreign(url):
    found = AUTHORITY.match(url)
    return bool(found) and not OUR_HOST.fullmatch(found[1])


def values_read(documents, shape):
    steps = FIELDS[shape].lstrip("/").split("/")
    # The objects of a root array are a batch.
    roots = [root for each in documents for root in (each if isinstance(each, list) else [each])]
    return [value for root in roots if isinstance(root, dict) for value in select(root, steps)]


def children(node):
    if isinstance(node, dict):
        return list(node.values())
    return node if isinstance(node, list) else []


def select(node, steps):
    if not steps:
        return strings(node)
    step, *rest = steps
    if step == "**":
        deeper = [value for child in children(node) for value in select(child, steps)]
        return select(node, rest) + deeper
    if step != "*":
        return select(node.get(step), rest) if isinstance(node, dict) else []
    if isinstance(node, str) and not rest:
        # Backends split a string where a list belongs.
        return re.split(r"[\s,]+", node)
    return [value for child in children(node) for value in select(child, rest)]


def strings(node):
    """Apps take the first or last of a list, or let JavaScript make a string of it."""
    if isinstance(node, list):
        return [value for element in node for value in strings(element)]
    return [node] if isinstance(node, str) else []
