"""Whatever the verdict allows, Node's WHATWG parser takes to the place that was judged."""

import json
import random
import re
import subprocess
import sys
import unicodedata
from pathlib import Path
from urllib.parse import unquote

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


def mutated(generator):
    url = generator.choice(STARTS)
    for _ in range(generator.randint(1, 3)):
        boundaries = [match.start() for match in re.finditer(r"[/.:]|$", url)]
        at = generator.choice([generator.randrange(len(url) + 1), generator.choice(boundaries)])
        url = url[:at] + generator.choice(PIECES) + url[at + generator.choice([0, 0, 1]):]
    return url


def allowed_among(sidecar, urls):
    lines = "".join(f"{url}\n" for url in urls)
    verdicts = sidecar.run("check", "--org", "org_acme", "-", input=lines).stdout.split("\n")[:-1]
    return [url for url, line in zip(urls, verdicts, strict=True) if line.startswith("allow")]


def destinations(urls):
    script = Path(__file__).parent / "browser_urls.js"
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
