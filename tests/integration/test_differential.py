"""Whatever the verdict allows, Node's WHATWG parser takes to the place that was judged."""

import json
import random
import re
import subprocess
import sys
import unicodedata
from pathlib import Path
from urllib.parse import unquote

import pytest

from edge import reasons_for, reporting, start_edge
from stack import wait_until
from stack.paths import BUILD

SEED = 20240229

# cases/domains.csv for org_acme, as a browser would have to see it: host, port, path segments.
PLACES = [
    (r"([^.]+\.)*acme\.co(\.uk)?", None, []),
    (r"app\.example\.com", "", ["cb"]),
    (r"app\.example\.com", "", ["dir", None]),
    (r"app\.example\.com", "", ["größe"]),
    (r"id\.example\.com", "", []),
    (r"dev\.example\.com", "8443", ["v1.0", "cb"]),
    (r"[^.]+\.preview\.example\.com", "", ["cb"]),
]

STARTS = [
    "https://acme.co/done",
    "https://a.b.acme.co.uk:8443/x?y#z",
    "https://app.example.com/cb/step/2",
    "https://app.example.com/dir/x/y",
    "https://app.example.com/gr%C3%B6%C3%9Fe/x",
    "https://id.example.com:443",
    "https://dev.example.com:8443/v1.0/cb/x",
    "https://pr-7.preview.example.com/cb/x",
    "https://example.org/.acme.co",
    "https://example.org.acme.co",
]

PIECES = [
    *"/\\.:@?#;%[] \t\r\0-_0aZ",
    *["//", "..", "/..", "/../", "/.", "/./", "%2e", "%2E%2e", "/.%2e", "/%2e./", "%2f", "%5c"],
    *["%00", "%09", "%25", "%252e", ":443", ":0443", ":8443", ":80", "example.org", "0x7f"],
    *"。．｡／＠：＃？＼℀\u00ad\u200b\u200d\u3000\ufeffßẞİıKſａü\u0301",
]


def mutated(generator, starts=STARTS, pieces=PIECES):
    url = generator.choice(starts)
    for _ in range(generator.randint(1, 3)):
        boundaries = [match.start() for match in re.finditer(r"[/.:]|$", url)]
        at = generator.choice([generator.randrange(len(url) + 1), generator.choice(boundaries)])
        url = url[:at] + generator.choice(pieces) + url[at + generator.choice([0, 0, 1]):]
    return url


def allowed_among(sidecar, urls):
    lines = "".join(f"{url}\n" for url in urls)
    verdicts = sidecar.run("check", "--org", "org_acme", "-", input=lines).stdout.split("\n")[:-1]
    return [url for url, line in zip(urls, verdicts, strict=True) if line.startswith("allow")]


def destinations(urls, script="browser_urls.js"):
    script = Path(__file__).parent / script
    node = subprocess.run(
        ["node", script], input=json.dumps(urls).encode(), capture_output=True, check=True
    )
    return json.loads(node.stdout)


def is_registered(place):
    segments = [unquote(segment) for segment in place["pathname"].split("/")[1:]]
    return place["protocol"] == "https:" and any(
        re.fullmatch(host + r"\.?", place["hostname"])
        and port in (None, place["port"])
        and len(segments) >= len(path)
        and all(wanted in (None, segment) for wanted, segment in zip(path, segments))
        for host, port, path in PLACES
    )


def is_as_judged(place, judged):
    """A browser resolves dot segments. Only a domain with no patterns allows those that climb."""
    host, port, path = judged.split("\t")
    dotted = {".", ".."} & {unquote(segment) for segment in path.split("/")}
    return (place["hostname"].removesuffix("."), place["port"] or "443") == (host, port) and (
        dotted or unquote(place["pathname"]) == unquote(path or "/")
    )


def disagreements(urls):
    lines = "".join(f"{url}\n" for url in urls).encode()
    ours = subprocess.check_output([BUILD / "bin" / "judged_parts"], input=lines).decode()
    return [
        (url, place, judged)
        for url, place, judged in zip(urls, destinations(urls), ours.split("\n")[:-1], strict=True)
        if not (place and is_registered(place) and is_as_judged(place, judged))
    ]


def test_a_browser_lands_inside_the_pattern_that_allowed_a_url(case_sidecar):
    generator = random.Random(SEED)
    # A final carriage return would be taken for a part of the line's ending.
    urls = sorted({mutated(generator).rstrip("\r") for _ in range(100_000)})
    allowed = allowed_among(case_sidecar, urls)

    assert 3000 < len(allowed) < len(urls) / 2
    assert disagreements(allowed) == []


def test_no_character_maps_into_a_verified_host_here_and_elsewhere_in_a_browser(case_sidecar):
    """Tries every character that could fold to a letter, become a dot or vanish."""
    characters = [
        character
        for character in map(chr, range(0x80, sys.maxunicode + 1))
        if unicodedata.category(character) in ("Cf", "Mn", "Po", "Zs")
        or unicodedata.normalize("NFKC", character).casefold() != character
    ]
    shapes = ["https://ac{}me.co/", "https://ac{}e.co/", "https://acme{}co/", "https://x{}acme.co/"]
    urls = [shape.format(character) for shape in shapes for character in characters]
    allowed = allowed_among(case_sidecar, urls)

    assert len(allowed) > 100
    assert disagreements(allowed) == []


# Who registers what; a URL to mutate; and where that may lead, as Node writes it less its query.
OWNER, ACME, EVERYONE = "owner", {"organization_id": "org_acme"}, {"everyone": True}
BENEATH = "(/.*)?"
KINDS = [
    (OWNER, "https://shop.example.com/*", "/a/b", r"https://shop\.example\.com\.?/.*"),
    (OWNER, "https://id.example.com/auth/**", "x/y", r"https://id\.example\.com\.?/auth/.*"),
    (OWNER, "https://api.example.com/v2*", "-beta/x", r"https://api\.example\.com\.?/v2.*"),
    (OWNER, "https://pr-*-web.example.com/cb", "/x",
     r"https://pr-[^./@]+-web\.example\.com\.?/cb" + BENEATH),
    (OWNER, "https://lab.example.com:*/cb", "/x",
     r"https://lab\.example\.com\.?(:\d+)?/cb" + BENEATH),
    (OWNER, "com.example.shop:/oauth", "/x?code=1", r"com\.example\.shop:/oauth" + BENEATH),
    (OWNER, "com.example.tv://done/cb", "/x?code=1", r"com\.example\.tv://(?i:done)/cb" + BENEATH),
    (ACME, "acmedesk://signed-in", "/x?code=1", r"acmedesk://(?i:signed-in)" + BENEATH),
    (ACME, "com.acme.app:/*", "a/b", r"com\.acme\.app:(/(?!/).*)?"),
    (ACME, "urn:acme:oob", "?code=12345678", r"urn:acme:oob" + BENEATH),
    (ACME, "https://login.example.net/realms/acme/*", "cb",
     r"https://login\.example\.net\.?/realms/acme/.*"),
    (ACME, "https://*-acme.netlify.app/", "cb", r"https://[^./@]+-acme\.netlify\.app\.?/.*"),
    (ACME, "http://wiki.corp.example:8080/*", "x/y", r"http://wiki\.corp\.example\.?:8080/.*"),
    (ACME, "http://plain.corp.example/cb", "/x/y", r"http://plain\.corp\.example\.?/cb" + BENEATH),
    (ACME, "https://192.0.2.10/cb", "/x/y", r"https://192\.0\.2\.10/cb" + BENEATH),
    (ACME, "http://[2001:db8::1]:*/cb", "/x/y", r"http://\[2001:db8::1\](:\d+)?/cb" + BENEATH),
    (EVERYONE, "https://client.example.org/mcp/cb", "/x",
     r"https://client\.example\.org\.?/mcp/cb" + BENEATH),
    (EVERYONE, "tool://auth/cb", "/x?code=1", r"tool://(?i:auth)/cb" + BENEATH),
]
LITERALS = [
    (OWNER, "https://back.example.com/back?type=login"),
    (ACME, "http://192.0.2.11/back?type=login"),
    (EVERYONE, "editor://back?type=login"),
]
THEIRS = "https://login.example.net/realms/other/"
LOOPBACK = r"https?://(([^/@:]+\.)?localhost\.?|127\.0\.0\.1|\[::1\])(:\d+)?/.*"
MORE_PIECES = [*PIECES, *"*,+1", "http:", "javascript:", "00", "::", ".localhost", "%2F%2F", "/;"]


@pytest.fixture(scope="module")
def nginx(module_stack):
    """An edge with every switch on, and every kind of pattern and grant."""
    operator = module_stack.sidecar({"allow_app_schemes": True}).operator
    operator.create_organization("org_other")
    owner = operator.create_organization("org_acme")
    owner.prove("example.com", module_stack.dns)
    for who, fields in [
        ({"organization_id": "org_other"}, {"pattern": THEIRS}),
        *((who, {"pattern": pattern}) for who, pattern, _, _ in KINDS),
        *((who, {"pattern": pattern, "match": "literal"}) for who, pattern in LITERALS),
    ]:
        if who == OWNER:
            owner.add_pattern(**fields).expect(201)
        else:
            operator.post("/v1/grants", note="Vouched for", **who, **fields).expect(201)
    switches = "redirect_guard_relative on; redirect_guard_loopback on;"
    edge = start_edge(module_stack, reporting(switches), workers=1)
    last = LITERALS[-1][1]
    wait_until(lambda: reasons_for(edge, [last])[last] == "granted", "the last grant")
    return edge


def landing(place):
    """With the path decoded, but for its slashes."""
    if place is None:
        return "nowhere"
    before_path = re.split("[?#]", place["href"])[0].removesuffix(place["pathname"])
    return before_path + unquote(re.sub("%2[fF]", "%252F", place["pathname"]))


def test_a_browser_lands_inside_the_grant_or_new_spelling_that_allowed_a_url(nginx):
    places = {
        where: "pattern_matched" if who == OWNER else "granted" for who, _, _, where in KINDS
    } | {LOOPBACK: "loopback"}
    literals = {url for _, url in LITERALS}
    starts = [
        *(pattern.rstrip("*").replace("*", "42") + rest for _, pattern, rest, _ in KINDS),
        *sorted(literals),
        THEIRS,
        *["http://app.localhost:3000/cb", "http://[::1]/cb", "http://example.org/.localhost"],
    ]
    generator = random.Random(SEED)
    urls = sorted({mutated(generator, starts, MORE_PIECES) for _ in range(70_000)} | literals)
    reasons = reasons_for(nginx, urls)
    assert {reasons.pop(url) for url in literals} == {"pattern_matched", "granted"}
    allowed = [url for url, reason in reasons.items() if reason in places.values()]

    reached, astray = dict.fromkeys(places, 0), []
    for url, landed in zip(allowed, map(landing, destinations(allowed)), strict=True):
        where = next((each for each in places if re.fullmatch(each, landed, re.DOTALL)), None)
        if places.get(where) == reasons[url]:
            reached[where] += 1
        else:
            astray.append((url, reasons[url], landed))

    assert astray == []
    assert min(reached.values()) >= 50, reached
    assert len(allowed) < len(urls) / 2


def test_no_backend_makes_another_site_of_an_allowed_path(nginx):
    starts = ["/example.org", "/a/example.org", "/a/../example.org", "/日本/b;c=d/e?f=/g#/h", "/"]
    pieces = [*MORE_PIECES, *"．；％‥﹨", "%3B", "%3f", "%20", "%0a", "%EF%BC%8F", "/..;", "％２ｆ"]
    generator = random.Random(SEED)
    urls = sorted({mutated(generator, starts, pieces) for _ in range(30_000)})
    reasons = reasons_for(nginx, urls)
    ways_out = dict(zip(urls, destinations(urls, "relative_urls.js"), strict=True))
    allowed = [url for url in urls if reasons[url] == "relative"]
    unsafe = [url for url in urls if reasons[url] == "unsafe_relative"]

    assert {url: ways_out[url] for url in allowed if ways_out[url] is not None} == {}
    assert len(allowed) > 5000
    # The oracle does find ways out, and not only those that a browser takes unaided.
    assert sum(ways_out[url] not in (None, url) for url in unsafe) > 500
