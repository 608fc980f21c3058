"""The manual names all that an operator can type or be told, and its links lead somewhere."""

import re
import subprocess
from pathlib import Path

import pytest

from error_table import ERRORS
from stack.paths import EXAMPLES, PROJECT, SIDECAR

DOCS = PROJECT / "docs"
README = PROJECT / "README.md"
PAGES = [README, *sorted(DOCS.glob("*.md"))]
FENCED = re.compile(r"^ *```.*?^ *```$", re.MULTILINE | re.DOTALL)


def source(*globs):
    files = (path for glob in globs for path in sorted((PROJECT / "src").glob(glob)))
    return "".join(path.read_text() for path in files if path.suffix in (".cpp", ".h"))


def found(pattern, text):
    names = set(re.findall(pattern, text))
    assert names, f"nothing matches {pattern} any longer"
    return names


def directives():
    return found(r'>\(\s*"(redirect_guard\w*)"', source("module/*"))


def variables():
    return {f"${name}" for name in found(r'"(redirect_guard_\w+)"', source("module/variables.*"))}


def config_defaults():
    """A default that is a named constant is given as empty."""
    return dict(found(r'key<[^>]+>\(\s*"([\w.]+)",\s*(?:"([^"]*)")?', source("sidecar/config/*")))


def usage(*command):
    return subprocess.check_output([SIDECAR, *command, "--help"], text=True)


def commands(*group):
    names = re.findall(r"^  (\S+)", usage(*group).partition("Subcommands:")[2], re.MULTILINE)
    return {each for name in names for each in commands(*group, name) or {" ".join([*group, name])}}


def options():
    texts = [usage(), *(usage(*command.split()) for command in commands())]
    return found(r"--[a-z][a-z-]+", "".join(texts))


def edge_reasons():
    """`none` is shown as no reason at all."""
    return found(r'row\(Reason::(?!none)\w+,\s*"(\w+)"', source("url/reason.cpp"))


def edge_codes():
    return found(r'"([A-Z_]{5,})"', source("url/reason.cpp"))


def api_reasons():
    return {reason for _, _, reason in ERRORS}


def api_codes():
    return {code for _, code, _ in ERRORS}


def metrics():
    sidecar = found(r'(?:Counter|Gauge) \w+\{\s*"(\w+)"', source("sidecar/**/*"))
    edge = found(r'(?:gauge|declare)\(\s*"(\w+)"', source("module/status.cpp"))
    return sidecar | {f"redirect_guard_{name}" for name in edge}


def alerts():
    return found(r"alert: (\w+)", (EXAMPLES / "prometheus-alerts.yml").read_text())


def examples():
    return {path.name for path in EXAMPLES.iterdir()}


def libraries():
    """Those that the build installs."""
    build = (PROJECT / "scripts" / "packages.txt").read_text().split("[build]")[1].split("[")[0]
    return found(r"(?m)^\S+-dev$", build)


def undocumented(names, text):
    """A name counts only where it opens a piece of code outside an example, as in a table."""
    prose = FENCED.sub("", text)
    return {name for name in names if not re.search(rf"`{re.escape(name)}[`{{ ]", prose)}


@pytest.mark.parametrize(
    "names, pages",
    [
        (variables, ["directives"]),
        (config_defaults, ["sidecar"]),
        (commands, ["sidecar"]),
        (options, ["sidecar", "import", "operating"]),
        (edge_codes, ["directives"]),
        (edge_reasons, ["directives", "matching"]),
        (api_codes, ["errors"]),
        (api_reasons, ["errors", "domains"]),
        (metrics, ["monitoring", "directives"]),
        (alerts, ["monitoring"]),
        (examples, ["examples"]),
        (libraries, ["dependencies"]),
    ],
    ids=lambda each: getattr(each, "__name__", None) or each[0],
)
def test_every_name_is_on_its_page(names, pages):
    text = "".join((DOCS / f"{page}.md").read_text() for page in pages)
    wanted = set(names())
    assert wanted
    assert undocumented(wanted, text) == set()


def test_a_longer_name_or_an_example_does_not_document_a_name():
    text = "`NOT_FOUND_HERE`, `KEY_NOT_FOUND`, `listen`\n```\n`NOT_FOUND`\n```\n"
    assert undocumented({"NOT_FOUND", "listen"}, text) == {"NOT_FOUND"}


def test_the_directives_and_no_others_have_a_syntax_a_default_and_a_context():
    entry = r"### (\w+)\n\n    Syntax:  \1 .*\n    Default: .*\n    Context: "
    assert found(entry, (DOCS / "directives.md").read_text()) == directives()


def test_the_documented_defaults_are_the_real_ones():
    rows = dict(found(r"(?m)^\| `([\w.]+)` \| `([^`]*)` \|", (DOCS / "sidecar.md").read_text()))
    defaults = {key: value for key, value in config_defaults().items() if value}
    assert {key: rows.get(key) for key in defaults} == defaults


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    targets = re.findall(r"\]\(([^)]+)\)", FENCED.sub("", page.read_text()))
    return [target for target in targets if "://" not in target]


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_anchors_lead_somewhere(page):
    assert [link for link in links(page) if not leads_somewhere(page, link)] == []


def test_the_readme_lists_every_page():
    listed = found(r"(?m)^\| \[.*?\]\((docs/.*?)\)", README.read_text())
    assert set(map(Path, listed)) == {page.relative_to(PROJECT) for page in DOCS.glob("*.md")}
