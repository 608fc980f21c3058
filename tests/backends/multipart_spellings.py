"""multipart/form-data: bodies that two parsers split, name or decode differently."""

import base64
from urllib.parse import quote

from dice import CHARSETS, encoded
from form_spellings import field_name

SPLINTERS = (*"\"'\\;:=* \t\r\n\0-,", "\r\n", "\r\n ", "--", "\r\n\r\n", "\x0b", "%22")
DISPOSITION = "Content-Disposition: form-data"
# PHP reads a header line in pieces of this many bytes, and Django no more of a part's head than:
PHP_BUFFER, DJANGO_HEAD = 5120, 1024


def name_parameters(dice, name):
    half = len(name) // 2
    percent = quote(name, safe="", encoding="latin-1").replace("e", "%65")
    return dice.usually(
        dice.pick(f'; name="{name}"', f'; name="{name}"', f"; name={name}"),
        f';name="{name}"', f'; NAME="{name}"', f"; name='{name}'", f'; name = "{name}"',
        f'; name= "{name}"', f'; name=="{name}"', f'; name="{name}', f'; name="{name}"x',
        f"; name={name} x", f"; name={name},x", f"; name={name}/x", f'; name={name}"x"',
        f'; name="{name[:half]}\\{name[half:]}"', f'; name="{percent}"',
        f'; name="{name[:half]}\r\n{name[half:]}"', f';\r\n name="{name}"',
        f'; name="a"; name="{name}"', f'; name="{name}"; name="a"',
        f"; name*=utf-8''{percent}", f"; name=\"a\"; name*=utf-8''{percent}",
        f'; name*="{name}"', f'; name*0="{name[:half]}"; name*1="{name[half:]}"',
        f'; name="a; name={name}"', f'; name="a; name={name}; b"',
        f'; name="a\\"; name="{name}"', f'; name="a\\\\"; name="{name}"',
        f'; name="a"; filename="b; name={name}"', f'; name="a"; filename="\\"; name={name}; b="',
        f"; name=a'; b=\"'; name={name}; c=\"", f"; b='; name=\"a\"; c='; name=\"{name}\"",
        f'; filename="{name}"', f'; name=""; filename="{name}"',
        f'; name="=?utf-8?q?{name}?="', f', name="{name}"',
        weight=3,
    )


def disposition(dice, name):
    start = dice.usually(
        DISPOSITION, DISPOSITION.lower(), DISPOSITION.upper(), "Content-Disposition:form-data",
        "Content-Disposition: attachment", "Content-Disposition : form-data", f" {DISPOSITION}",
        "Content-Disposition:", f"X-{DISPOSITION}", f"X: {DISPOSITION}",
        f"Content-Type: text/plain; {DISPOSITION}", f"X: a\n{DISPOSITION}", f"X: a\r{DISPOSITION}",
        f"X: {'a' * (PHP_BUFFER - 3)}{DISPOSITION}",
    )
    # A part that one parser takes for a file, another may take for a field.
    end = dice.usually(
        "", '; filename=""', '; filename="a.txt"', "; filename*=utf-8''a.txt", "; filename=",
        '; filename ="a"', "; filename='a'", '; filename="/"', '; filename="a"; filename=""',
        '; filename*0="a"', '; a="; filename=b"', '; filename="a:b"', ";", " ", "\0; filename=a",
    )
    return start + name_parameters(dice, name) + end


def content(dice, url):
    """A part's further headers, and the URL written to suit them."""
    charset = dice.choice(CHARSETS)
    transfer = dice.usually("Content-Transfer-Encoding: ", "content-transfer-encoding:")
    return dice.usually(
        ([], url),
        (["Content-Type: text/plain; charset=utf-8"], url),
        (["Content-Type: application/octet-stream"], url),
        (["Content-Type: application/json"], f'"{url}"'),
        (["Content-Type: text/plain" + dice.charset_parameter(charset)], encoded(url, charset)),
        ([transfer + "base64"], base64.b64encode(url.encode("latin-1")).decode()),
        ([transfer + "quoted-printable"], url.replace(":", "=3A").replace("e", "=\r\ne")),
        ([transfer + dice.pick("8bit", "binary")], url),
        (["Content-Length: 0"], url),
        ([f"X: {'a' * DJANGO_HEAD}"], url),
        weight=3,
    )


def named_elsewhere(dice, name):
    """Rack stops seeking a name at a colon, and then names the part after another header."""
    parameters = dice.sample(
        ['size=":"', 'read-date="12:30"', 'filename="a:b"', 'FILENAME="a"', 'filename="a"',
         "filename*=utf-8''a", f'filename="Content-ID:{name}"', 'size="\\\\"', 'a=":"'],
        dice.pick(1, 2),
    )
    parameters.insert(dice.pick(1, 2), 'name="a"')
    return [
        "; ".join([DISPOSITION, *parameters]),
        dice.pick("Content-ID: ", "Content-Type: ", "X: content-id:") + name,
        *dice.pick([], ['X: ;a="']),
    ]


def part(dice, name, url):
    headers, text = content(dice, url)
    headers += named_elsewhere(dice, name) if dice.odd() else dice.usually(
        [disposition(dice, name)],
        [disposition(dice, name), f'{DISPOSITION}; name="a"'],
        [f"Content-ID: {name}"],
        [f"Content-ID: {name}", DISPOSITION],
        [f"Content-ID: {name}", f'{DISPOSITION}; name=""'],
        [f"Content-Type: {name}", DISPOSITION],
        [f'{DISPOSITION}; filename="Content-ID:{name}"'],
        weight=1.5,
    )
    end = dice.usually("\r\n", "\n", "\r", "\r\r\n", weight=0.5)
    gap = dice.usually(end, "\n", "\r\n", " \r\n", "\0\r\n", "", weight=0.5)
    return "".join(header + end for header in dice.shuffled(headers)) + gap + text


def delimiter(dice, boundary, weight):
    before = dice.usually("\r\n", "\n", "\r", "", "x", "\r\n ", weight=weight)
    after = dice.usually("\r\n", "\n", " \r\n", "\t\n", "x\r\n", "--\r\n", "\0\r\n", "",
                         weight=weight)
    return f"{before}--{boundary}{after}"


def joined(dice, parts, boundary):
    text = "".join(delimiter(dice, boundary, 0.5) + each for each in parts).removeprefix("\r\n")
    return text + dice.usually(f"\r\n--{boundary}--\r\n", f"\r\n--{boundary}--", "", "\r\n",
                               f"\n--{boundary}--\n", f"\r\n--{boundary}\r\n")


def two_boundaries(dice, seen, other):
    """Parameters in which parsers disagree about the boundary."""
    return dice.pick(
        f"; boundary={seen}; boundary={other}", f"; boundary={other}; boundary={seen}",
        f"; xboundary={other}; boundary={seen}", f'; a="boundary={other}"; boundary={seen}',
        f'; a="; boundary={other};"; boundary={seen}', f"; BOUNDARY={seen}; boundary={other}",
        f"; boundary={seen}; boundary*=utf-8''{other}", f"; boundary={seen}; boundary*0={other}",
        f"; boundary ={other}; boundary={seen}", f"; boundaryx={other}; boundary={seen}",
        f"; a=boundary; b={other}; boundary={seen}",
    )


def hidden_in_a_file(dice, hidden, boundary):
    """Parameters, and a file that holds a part for a parser that splits the body elsewhere."""
    parameters, inner = dice.pick(
        (f"; boundary={boundary}", boundary),
        (f"; boundary={boundary}", boundary),
        (f"; boundary={boundary}", boundary.swapcase()),
        (two_boundaries(dice, boundary, "Z"), "Z"),
    )
    cut = delimiter(dice, inner, 8)
    head = f'{DISPOSITION}; name="upload"; filename="a.txt"\r\n\r\n'
    padding = "a" * dice.usually(1, PHP_BUFFER - len(head) - dice.randrange(16), weight=2)
    return parameters, head + padding + cut + hidden + dice.pick("", f"\r\n--{inner}--")


def boundary_parameters(dice):
    """The parameters, and a boundary that some parser takes from them."""
    plain = dice.pick("B", "----WebKitFormBoundaryx7", "a1-b2_c3")
    return dice.usually(
        (f"; boundary={plain}", plain),
        (f'; boundary="{plain}"', plain), (f";BOUNDARY={plain}", plain),
        (f"; charset=UTF-8; boundary={plain}", plain), (f"; boundary={plain};", plain),
        (f", boundary={plain}", plain), (f" boundary={plain}", plain),
        *(
            (f"; boundary={written}", dice.pick("B", written, written.strip('"')))
            for written in ('"B,C"', '"B;C"', "B,C", "B C", '"B "', '" B"', '"\\B"', "'B'", '"B',
                            '"B"C', " B", "B ;a=1", '"B--"', "B(C)")
        ),
        weight=2,
    )


def multipart(dice, entries, charset=None):
    """The Content-Type and the body."""
    parts = []
    for path, url in entries:
        name = field_name(dice, path)
        parts.append(part(dice, encoded(name, charset) if charset else name, url))
    parameters, boundary = boundary_parameters(dice)
    if dice.chance(0.25):
        parameters, parts[-1] = hidden_in_a_file(dice, parts[-1], boundary)
    if dice.chance(0.3):
        filler = dice.usually(f'{DISPOSITION}; name="state"\r\n\r\n1', "", "\r\n",
                              f'{DISPOSITION}; name="state"\r\n', f'{DISPOSITION}; name="state"')
        parts.insert(dice.randint(0, len(parts)), filler)
    state = joined(dice, [f'{DISPOSITION}; name="state"\r\n\r\n1'], boundary)
    body = dice.usually(
        joined(dice, parts, boundary),
        # Django reads parts before the first delimiter and after the last.
        f"{parts[0]}\r\n{state}", state + parts[0], f"{state}\r\n{joined(dice, parts, boundary)}",
        f"preamble\r\n{joined(dice, parts, boundary)}",
    )
    media_type = dice.usually("multipart/form-data", "Multipart/Form-Data", "multipart/mixed",
                              "multipart/related", "multipart/form-data ", weight=0.5)
    if charset:
        parameters += dice.charset_parameter(charset)
    return media_type + parameters, dice.damaged(body, SPLINTERS) if dice.odd() else body
