"""Names and pairs of a query or a form. A path is a list of names, with None for a list's index."""

import re
from urllib.parse import quote

from dice import encoded, utf8

SPLINTERS = (*"[]].&;=+ %#?\0", "[]", "][", "]=", "%00", "%20", "%0a", "%5B", "%5d", "%3D", "%ff")


def member_name(dice, name):
    """Spellings that a binder, such as protojson or encoding/json, matches to `name`."""
    return dice.usually(
        name,
        re.sub("_(.)", lambda found: found[1].upper(), name),
        re.sub("_(.)", lambda found: found[1].upper(), name),
        name.upper(),
        name.title(),
        name.replace("_", "-"),
        name.replace("s", utf8("\u017f")),
        name.replace("i", utf8(dice.pick("\u0130", "\u0131"))),
        weight=2,
    )


def word(dice, name):
    if name is None:
        return dice.usually(dice.pick("", "0", "1"), "00", "-1", "25", " ", "\t", "\n", "a", "[]")
    return dice.usually(
        member_name(dice, name) if dice.chance(0.3) else name,
        # PHP turns these into an underscore, drops leading spaces, and stops at a NUL.
        *(name.replace("_", character) for character in ". ["),
        f" {name}",
        f"{name}\0x",
        f"{name}\0[x]",
        # Django strips a part's name.
        f"{name} ",
        f"\t{name}\x0b",
        utf8(f"\ufeff{name}"),
        weight=2,
    )


def field_name(dice, path):
    first, *rest = [word(dice, step) for step in path]
    if rest and dice.chance(0.15):
        return ".".join([first, *rest])
    # Rack skips any brackets around a word; qs skips what lies between two groups.
    name = dice.usually(
        "{}", "[{}]", "[{}]", "{}]", "]{}", "[[{}]]", "[]{}", "[{}", "][{}", "[{}]x", "[{}]x=",
        "__proto__[{}]", "[__proto__][{}]", "[0][{}]", ".{}", "?{}", weight=3,
    ).format(first)
    for step in rest:
        name += dice.usually(
            "[{}]", "]{}", "[{}", "[[{}]]", "{}", "[{}]]", "[{}]x", "[{}]=", "[{}]x=", "x[{}]",
            ".{}", "[][{}]", "[]{}", "[ {}]", "[__proto__][{}]", "[]\n[{}]", "[]x\n[][{}]",
            "[][{}\nx", "[]{}\n]", "[x\n[]{}", weight=2,
        ).format(step)
    name += dice.usually("", "[]", "[0]", "[][]", "]", "[", "[ ]", "[]\n", "[x", "[]x", "[0]x")
    return dice.damaged(name, "[]]. =\0\n") if dice.odd() else name


def escaped(dice, text, safe):
    if dice.odd():
        return "".join(
            dice.pick("%{:02x}", "%{:02X}").format(ord(each))
            if dice.chance(0.3) or not each.isalnum() or not each.isascii() else each
            for each in text
        )
    text = quote(text, safe=safe, encoding="latin-1")
    return text.replace("%20", "+") if dice.chance(0.5) else text


def pair(dice, path, url, charset):
    name = field_name(dice, path)
    if charset:
        # An ASCII name can stay as it is in a charset that extends ASCII.
        name, url = encoded(name, charset), dice.pick(url, encoded(url, charset))
    safe = dice.pick("", "[]=:/", "[]=:/+\\;,@?")
    return f"{escaped(dice, name, safe)}={escaped(dice, url, safe)}"


def form(dice, entries, charset=None):
    """`entries` are pairs of a path and a URL."""
    pairs = [pair(dice, path, url, charset) for path, url in entries]
    for _ in range(dice.pick(0, 0, 1, 2)):
        filler = dice.usually("state=1", "", "a", "=", "a=%", "a=[", "a[=", "%zz=1", "a=#", "{}")
        pairs.insert(dice.randint(0, len(pairs)), filler)
    text = pairs[0]
    for following in pairs[1:]:
        text += dice.usually("&", ";", "; ", "& ", "&&", "&amp;", "?", "\n", weight=2) + following
    text = dice.usually("", "?", "&", ";", " ", utf8("\ufeff"), "a=1&" * 1001, weight=0.5) + text
    text += dice.usually("", "\0", "\n", "&", "#", "]=", "]=x", weight=0.5)
    return dice.damaged(text, SPLINTERS) if dice.odd() else text
