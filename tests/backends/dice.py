"""The choices that every kind of spelling is made of.

Text in the generator stands for bytes, one to a character, so that it can hold any encoding.
"""

import base64
import random


def utf8(text):
    return text.encode("utf-8", "surrogatepass").decode("latin-1")


def encoded(text, charset):
    """The same characters in a charset that hides the ASCII ones."""
    if charset == "utf-7":
        return "+" + base64.b64encode(text.encode("utf-16-be")).decode().rstrip("=") + "-"
    if charset == "unicode_escape":
        return "".join(f"\\x{ord(character):02x}" for character in text)
    if charset == "iso2022_jp":
        return text[:1] + "\x1b(B" + text[1:]
    if charset == "hz":
        return text[:1] + "~\n" + text[1:]
    return text.encode(charset, "replace").decode("latin-1")


# Django takes any codec that Python has.
CHARSETS = (
    "utf-7", "utf-7", "utf-16", "utf-16le", "utf-16be", "utf-32", "utf-8-sig", "cp037", "cp500",
    "unicode_escape", "iso2022_jp", "hz",
)


class Dice(random.Random):
    """Each spelling has its own rate of oddities: one may slip through, where many are refused."""

    def __init__(self, seed):
        super().__init__(seed)
        self._rate = self.choice((0.03, 0.08, 0.08, 0.2))

    def chance(self, probability):
        return self.random() < probability

    def odd(self, weight=1):
        return self.chance(self._rate * weight)

    def pick(self, *choices):
        return self.choice(choices)

    def usually(self, plain, *oddities, weight=1):
        return self.choice(oddities) if self.odd(weight) else plain

    def shuffled(self, items):
        return self.sample(items, len(items))

    def some_characters(self, text, change):
        share = self.pick(0.1, 0.3, 1)
        return "".join(change(each) if self.chance(share) else each for each in text)

    def damaged(self, text, splinters):
        """A random edit, for the differences between parsers that no one has thought of."""
        start = self.randint(0, len(text))
        if self.chance(0.7):
            edges = [at for at, character in enumerate(text) if not character.isalnum()]
            start = self.choice(edges or [start]) + self.pick(0, 1)
        return text[:start] + self.pick("", *splinters) + text[start + self.pick(0, 0, 1):]

    def charset_parameter(self, charset):
        return self.usually(
            f"; charset={charset}",
            f';charset="{charset}"',
            f"; CHARSET={charset.upper()}",
            f"; charset = {charset}",
            f";\tcharset={charset.replace('-', '_')}",
            f"; charset=utf-8; charset={charset}",
            f"; charset={charset}; charset=utf-8",
            f'; a="; charset=utf-8"; charset={charset}',
            f'; a="\\"; charset={charset}; b="',
            f'; a="\\\\"; charset={charset}',
            f"; charset*=utf-8''{charset}",
            f";\xa0charset\x85={charset}",
            f";\x1ccharset={charset}",
            f"; charset=utf-8, text/plain; charset={charset}",
            f"; charset={charset.replace('utf-', 'u')}",
            # Python takes any punctuation in a codec's name for an underscore.
            f"; charset={charset.replace('-s', ',s')}",
            f'; charset="{charset.replace("-s", ";s")}"',
            f'; charset="{self.choice(",; ")}{charset}"',
            weight=4,
        )
