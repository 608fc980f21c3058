"""Seeded requests that carry a URL in a guarded field, spelt as some backend may read it.

The generator follows the backends' parsers, and knows nothing of the edge's.
"""

import gzip
import re
from dataclasses import dataclass, field
from urllib.parse import quote

from dice import CHARSETS, Dice, encoded
from form_spellings import form
from gateway import CAPTURED
from json_spellings import document
from multipart_spellings import DISPOSITION, multipart
from readings import FOREIGN, OURS

FORM = "application/x-www-form-urlencoded"
JSON = "application/json"
OTHER_TYPES = (
    None, "", FORM, JSON, "text/plain", "application/octet-stream", "text/x-json", "image/png",
    "application/json-patch+json", "application/merge-patch+json", "multipart/form-data",
    "multipart/form-data; boundary=B", "multipart/mixed", f"{FORM}, {JSON}", f"{JSON}, {FORM}",
    f"image/png, {FORM}", f"{FORM} x", FORM.upper(), f"{JSON}; a={FORM}", f"{FORM}; boundary=B",
)
PATHS = {
    "plain": [["redirect_url"]],
    "nested": [["flow", "next"]],
    "list": [["redirect_uris", None], ["redirect_uris", None], ["redirect_uris"]],
    "items": [["items", None, "url"]],
    "deep": [
        ["redirect_url"], ["data", "redirect_url"], ["data", "input", "redirect_url"],
        ["items", None, "redirect_url"],
    ],
}
# Each is ours up to some character, and foreign to a backend that splits or decodes it there.
TWO_FACED = (
    *(f"{OURS}{between}{FOREIGN}" for between in (" ", ",", ", ", "\t", "\n", ",,", "\xc2\xa0")),
    f"{OURS},//example.org/", f"{OURS},https:example.org", f"{OURS};redirect_url={FOREIGN}",
    f"{OURS}&redirect_url={FOREIGN}", f"{OURS}?[redirect_url]={FOREIGN}",
    "https://acme.co%2f@example.org/", "https://example.org\0.acme.co/",
    "https://example.org;.acme.co/", "https://example.org%23.acme.co/",
)


@dataclass
class Spelling:
    shape: str
    method: str = "POST"
    path: str = ""
    query: str = ""
    headers: list = field(default_factory=list)
    body: str = ""
    chunked: bool = False

    def request(self, prefix):
        target = f"{prefix}{self.shape}/{self.path}" + (f"?{self.query}" if self.query else "")
        framing, body = f"Content-Length: {len(self.body)}", self.body
        if self.chunked and body:
            framing, body = "Transfer-Encoding: chunked", f"{len(body):x}\r\n{body}\r\n0\r\n\r\n"
        lines = [f"{self.method} {target} HTTP/1.1", "Host: edge", *self.headers, framing, "", body]
        return "\r\n".join(lines).encode("latin-1")

    def label(self, dice, content_type):
        content_type = dice.usually(content_type, *OTHER_TYPES, weight=1.5)
        self.headers = [] if content_type is None else [f"Content-Type: {content_type}"]
        if dice.odd(0.3):
            name = dice.pick("Content-Type", "Content_Type")
            self.headers.insert(dice.pick(0, 1), f"{name}: {dice.pick(FORM, JSON, 'image/png')}")


def in_request_line(text):
    return re.sub(r"[\0- \x7f]", lambda found: quote(found[0]), text)


def some_charset(dice):
    return dice.usually(None, *CHARSETS, weight=1.5)


def in_query(dice, spelling, path, urls):
    charset = some_charset(dice)
    spelling.query = in_request_line(form(dice, [(path, url) for url in urls], charset))
    if not spelling.body:
        spelling.method = dice.pick("GET", "POST")
        if charset:
            media_type = dice.pick("text/plain", FORM, JSON, "image/png", "")
            spelling.label(dice, media_type + dice.charset_parameter(charset))


def in_path(dice, spelling, path, urls):
    charset = dice.usually(None, "utf-7", weight=0.5)
    text = dice.usually("acme&", "acme;", "&", "", "a/b&", "acme?", "a=b&", "a/../b&", weight=3)
    text += in_request_line(form(dice, [(path, url) for url in urls], charset))
    # NGINX decodes the path once, and the backend decodes the query again.
    text = quote(text, safe=dice.pick("&=;:/[]+", ""), encoding="latin-1")
    if dice.chance(0.3):
        # A bare blank would break the request line, on which some backends wait for ever.
        text = re.sub("%25(?=2[1-9A-F]|[3-7][0-9A-E])", "%", text)
    if charset:
        text += quote(f" HTTP/1.1\r\nContent-Type: text/plain; charset={charset}\r\nX:")
    spelling.path = CAPTURED + text


def in_form(dice, spelling, path, urls):
    charset = some_charset(dice)
    whole = charset and dice.chance(0.5)
    body = form(dice, [(path, url) for url in urls], None if whole else charset)
    spelling.body = encoded(body, charset) if whole else body
    spelling.label(dice, FORM + (dice.charset_parameter(charset) if charset else ""))


def in_json(dice, spelling, path, urls):
    spelling.body, parameter = document(dice, path, urls), ""
    if dice.odd():
        charset = dice.pick("utf-7", "utf-16", "utf-16le", "utf-16be", "utf-32", "utf-32be")
        spelling.body = encoded(spelling.body, charset)
        # Python's json.loads needs no label to find a wide encoding.
        parameter = dice.pick("", dice.charset_parameter(charset))
    media_type = dice.usually(JSON, FORM, "text/plain", "image/png", "image/png", "", weight=2)
    spelling.label(dice, media_type + parameter)


def in_multipart(dice, spelling, path, urls):
    charset = dice.usually(None, *CHARSETS, weight=0.5)
    content_type, spelling.body = multipart(dice, [(path, url) for url in urls], charset)
    spelling.label(dice, content_type)


def in_two_formats(dice, spelling, path, urls):
    """One body that is well formed in the format of its label, and hides the field in another."""
    pairs = form(dice, [(path, url) for url in urls])
    text = document(dice, path, urls)
    parts = f'--B\r\n{DISPOSITION}; name="a"\r\n\r\n{{}}\r\n--B--\r\n'
    content_type, spelling.body = dice.pick(
        (dice.pick(JSON, FORM, None), f'{{"a":"&{pairs}&"}}'),
        (dice.pick(JSON, FORM, None), f'"&{pairs}&"'),
        (dice.pick("multipart/form-data", "multipart/mixed"), f'{{"a":"&{pairs}&"}}'),
        (FORM, f"{text}&a=1"),
        (FORM, f"/*=1&*/{text}"),
        ("multipart/form-data; boundary=B", f"{text}\r\n{parts}"),
        ("multipart/form-data; boundary=B", f"/*\r\n{parts}*/{text}"),
        (dice.pick("multipart/form-data; boundary=B", "multipart/form-data; boundary =B",
                   'multipart/form-data; boundary=",B"'), parts.format(f"&{pairs}&")),
    )
    spelling.label(dice, content_type)


IN_BODY = (*[in_form] * 2, *[in_json] * 4, *[in_multipart] * 5, in_two_formats)


def spell(seed, number, honest=False):
    """With `honest`, the same choices carry only our own URL."""
    dice = Dice(f"{seed}/{number}")
    spelling = Spelling(dice.choice(list(PATHS)), dice.usually("POST", "PUT", "PATCH", "GET"))
    path = dice.choice(PATHS[spelling.shape])
    url = dice.usually(FOREIGN, *TWO_FACED)
    urls = [OURS if honest else url]
    place = dice.pick(*IN_BODY, in_query, in_query, in_query, in_path)
    decoy = dice.pick(None, None, "beside", "elsewhere")
    if decoy == "beside":
        urls.insert(dice.pick(0, 1), OURS)
    elif decoy == "elsewhere":
        (in_query if place in IN_BODY else dice.choice(IN_BODY))(dice, spelling, path, [OURS])
    place(dice, spelling, path, urls)
    if spelling.body and dice.odd(0.2):
        spelling.body = gzip.compress(spelling.body.encode("latin-1"), mtime=0).decode("latin-1")
        spelling.headers.append(f"Content-Encoding: {dice.pick('gzip', 'GZIP')}")
    spelling.chunked = dice.odd()
    return spelling
