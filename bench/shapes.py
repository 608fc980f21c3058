"""The ordinary requests that are measured, each as some client writes it."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from urllib.parse import quote_plus

from .customers import Customer

SESSIONS = "/v1/sessions"
URL = "<url>"
BOUNDARY = "----WebKitFormBoundary7MA4YWxkTrZu0gW"
SESSION = {
    "customer_email": "ada@example.com",
    "customer_name": "Ada Example",
    "locale": "en-GB",
    "mode": "signin",
    "expires_in": 1800,
    "metadata": {"order": "A-1000", "plan": "team", "seats": 25, "ab": True},
}
ITEMS = [
    {
        "sku": f"SKU-{1000 + 37 * item}",
        "name": name,
        "description": f"{name}, billed each month. Prices include VAT where it applies.",
        "quantity": 1 + item % 4,
        "unit_amount": 1250 + 415 * item,
        "taxable": item % 3 > 0,
    }
    for item, name in enumerate(
        ["Team plan", "Extra seat", "Audit log", "Priority support", "Storage, 100 GB", "SSO",
         "Custom domain", "Café voucher", "Training", "Sandbox", "Data export", "Uptime promise",
         "Add-on"]
    )
]


@dataclass(frozen=True)
class Shape:
    """`URL` in the query or the body stands for what `pick` gives, written by `encode`."""

    name: str
    body: str = ""
    query: str = ""
    content_type: str = "application/json"
    field: str = "redirect_url"
    pick: Callable[[Customer], str] = lambda customer: customer.plain.url()
    encode: Callable[[str], str] = str
    by_key: bool = False
    by_regex: bool = False
    refused: bool = False
    skewed: bool = False
    # Behind TLS, and in front of a backend.
    proxied: bool = False

    def caller(self, organization: str, key: str) -> tuple[str, str]:
        if self.by_key:
            return "Authorization", f"Bearer {key}"
        return "X-Organization-Id", organization


def compact(document: object) -> str:
    return json.dumps(document, separators=(",", ":"), ensure_ascii=False)


def as_php(text: str) -> str:
    return text.replace("/", "\\/")


def as_list(url: str) -> str:
    return '","'.join(url.replace("?", f"/{client}?") for client in ("web", "ios", "android"))


def multipart(fields: dict[str, str]) -> str:
    parts = (
        f'--{BOUNDARY}\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{value}\r\n'
        for name, value in fields.items()
    )
    return f"{''.join(parts)}--{BOUNDARY}--\r\n"


JSON = Shape("260 bytes of JSON, URL first", compact({**SESSION, "redirect_url": URL}))
SHAPES = {
    "json": JSON,
    "key": replace(JSON, name="The same, by API key", by_key=True),
    "skewed": replace(JSON, name="The same, from a few busy customers", skewed=True),
    "php": Shape(
        "JSON as PHP writes it",
        as_php(compact({"logo": "https://cdn.example.com/a.png", **SESSION, "redirect_url": URL})),
        encode=as_php,
    ),
    "form": Shape(
        "A 200-byte form",
        "customer_email=ada%40example.com&customer_name=Ada+Example&locale=en-GB&mode=signin"
        f"&expires_in=1800&redirect_url={URL}",
        content_type="application/x-www-form-urlencoded",
        encode=quote_plus,
    ),
    "query": Shape(
        "An OAuth query",
        query=f"?response_type=code&client_id=s6BhdRkqt3&redirect_uri={URL}"
        "&scope=openid+profile+email&state=af0ifjsldkj&code_challenge_method=S256"
        "&code_challenge=E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM",
        field="redirect_uri",
        encode=quote_plus,
    ),
    "large": Shape(
        "2,500 bytes of JSON, URL last", compact({**SESSION, "items": ITEMS, "redirect_url": URL})
    ),
    "multipart": Shape(
        "A multipart form of four fields",
        multipart(
            {"email": "ada@example.com", "name": "Ada Example", "plan": "team", "redirect_url": URL}
        ),
        content_type=f"multipart/form-data; boundary={BOUNDARY}",
    ),
    "list": Shape(
        "A list of three URLs",
        compact({"client_name": "Shop", "grant_types": ["refresh_token"], "redirect_uris": [URL]}),
        field="redirect_uris[]",
        encode=as_list,
    ),
    "grant": replace(JSON, name="Allowed by a grant", pick=lambda customer: customer.grant.url()),
    "regex": replace(
        JSON,
        name="A regex for each customer",
        pick=lambda each: each.preview.url(f"pr-{each.number % 997}-t{each.number}"),
        by_regex=True,
    ),
    "group": replace(
        JSON,
        name="The same, with a repeated group",
        pick=lambda customer: customer.branch.url(f"fix-login-t{customer.number}"),
        by_regex=True,
    ),
    "refused": replace(JSON, name="Refused, with its JSON answer", refused=True),
    "proxied": replace(JSON, name="260 bytes of JSON, with TLS and proxy_pass", proxied=True),
}
