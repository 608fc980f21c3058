"""JSON bodies: objects, batches and JSON Patch."""

from dice import utf8
from form_spellings import member_name

SPLINTERS = (*'"\\,:{}[]/*\0\n\x0c', "/**/", "//\n", "\\u", '\\"', "\\\\", "\xff", "\xc0\xa2")
ODD_VALUES = (
    '"\\ud83d"', '"\\ud83d\\""', '"\\udc00\\ud83d\\\\"', "1" + "0" * 25, "1e999", "-0", "NaN",
    "-Infinity", "01", "1.", '"\\x"', '"\xff"', '"\t"', '"\\u0000"', '"/*"', '"*/"', "[" * 70
    + "]" * 70, '{"":{}}', '"\\\\"', "null",
)
# Members of the Express app's stored record that hold a foreign URL, by the steps below them.
STORED = {
    (): "/note", (None,): "/notes", ("next",): "/draft", ("url",): "/draft",
    (None, "url"): "/drafts",
}


def blank(dice):
    return dice.usually("", " ", "\r\n\t", "\n", "/**/", "//\n", '/*"*/', "\x0c", weight=0.2)


def string(dice, text):
    text = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n").replace("\t", "\\t")
    if dice.odd(2) and text.isascii() and "\\" not in text:
        # Ruby drops the backslash of an escape that it does not know.
        escape = dice.pick("\\u{0:04x}", "\\u{0:04X}", "\\u{0:04x}", "\\{1}")
        text = dice.some_characters(
            text, lambda each: each if each in "bfnrtu" and "{1}" in escape
            else escape.format(ord(each), each)
        )
    return '"' + text + dice.usually("", "\\u0000", "\\ud800", "\xff", " ", weight=0.2) + '"'


def listed(dice, opening, items, closing):
    inside = ",".join(blank(dice) + item + blank(dice) for item in items)
    return opening + inside + dice.usually("", ",", weight=0.1) + closing


def an_object(dice, members):
    members = list(members)
    for _ in range(dice.pick(0, 0, 1, 2)):
        filler = '"state":' + dice.usually('"1"', *ODD_VALUES, weight=3)
        members.insert(dice.randint(0, len(members)), filler)
    text = listed(dice, "{", members, "}")
    return f'{{{string(dice, "__proto__")}:{text}}}' if dice.odd() else text


def value(dice, path, urls):
    """Several URLs part at a random depth, as a repeated member or as elements."""
    if not path:
        return dice.usually("{}", "[{}]", "[[{}]]", '{{"0":{}}}').format(string(dice, urls[0]))
    step, *rest = path
    groups = [urls] if rest and dice.chance(0.5) else [[url] for url in urls]
    values = [value(dice, rest, group) for group in groups]
    if step is not None:
        names = [string(dice, member_name(dice, step)) for _ in values]
        return an_object(dice, map("{}:{}".format, names, values))
    return dice.usually(
        listed(dice, "[", values, "]"),
        an_object(dice, (f'"{index}":{each}' for index, each in enumerate(values))),
        string(dice, dice.pick(" ", ",", ", ", "\n", "\t", ",,", utf8("\xa0")).join(urls)),
        f'{{"__proto__":[{",".join(values)}]}}',
        weight=3,
    )


def pointer(dice, path):
    steps = [step or dice.usually(dice.pick("0", "-"), "00", "", "1", "a") for step in path]
    # Unless told to validate, fast-json-patch ignores what stands before the first slash.
    start = dice.usually("", "x", "#", " ", "/__proto__", "~", weight=2) if steps else ""
    return start + "".join(f"/{step}" for step in steps)


def operation(dice, name, path, **operands):
    verb = dice.usually(string(dice, name), f'["{name}"]', f'"{name.upper()}"', '"test"')
    members = {"op": verb, "path": string(dice, pointer(dice, path)), **operands}
    written = [f"{string(dice, key)}:{text}" for key, text in members.items()]
    if dice.odd(2):
        written.append(dice.pick(
            '"op":"remove"', '"op":"test"', '"path":"/note"', '"value":1', '"from":"/state"',
            '"Path":"/note"', '"OP":"remove"', '"value":"https://acme.co/done"',
        ))
    return an_object(dice, dice.shuffled(written))


def patch_steps(dice, path, url):
    cut = dice.randint(0, len(path))
    target, below = path[:cut], path[cut:]
    put = value(dice, below, [url])
    if dice.chance(0.7):
        return [operation(dice, dice.pick("add", "replace"), target, value=put)]
    verb = dice.pick("copy", "move")
    if "acme" not in url and tuple(below) in STORED and dice.chance(0.5):
        return [operation(dice, verb, target, **{"from": f'"{STORED[tuple(below)]}"'})]
    if dice.odd(2):
        # JavaScript looks up a missing pointer under the name "undefined".
        return [operation(dice, "add", ["undefined"], value=put), operation(dice, verb, target)]
    return [
        operation(dice, "add", ["spare"], value=put),
        operation(dice, verb, target, **{"from": '"/spare"'}),
    ]


def patch(dice, path, urls):
    return listed(dice, "[", [step for url in urls for step in patch_steps(dice, path, url)], "]")


def batch(dice, path, urls):
    roots = [value(dice, path, [url]) for url in urls]
    if dice.odd(3):
        other = dice.pick("null", "1", "[]", "{}", '{"op":"remove","path":"/note"}')
        roots.insert(dice.randint(0, len(roots)), other)
    return listed(dice, "[", roots, "]")


def document(dice, path, urls):
    text = dice.pick(value, value, value, batch, patch, patch)(dice, path, urls)
    before = dice.usually(
        "", " ", "\n" * 5000, utf8("\ufeff"), "/**/", "//\n", "/*&a=*/", " /* */ ", "{}", "null\n",
        "\x1e", f"/*{' ' * 20000}*/", "/*/*/", "//\r\n", weight=2,
    )
    after = dice.usually("", "\n", "x", "{}", "\0", "//\n", "/**/", "&a=1", "]", weight=2)
    text = before + text + after
    return dice.damaged(text, SPLINTERS) if dice.odd(0.5) else text
