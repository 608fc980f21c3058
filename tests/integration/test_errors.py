"""The table of the admin API's errors, the manual and the source agree."""

import re

from error_table import ERRORS, TABLE
from stack.paths import PROJECT

REASONS = {reason for _, _, reason in ERRORS}


def documented():
    """A row without a code has that of the row above."""
    rows = re.findall(r"(?m)^\| ?(\d*) \| ?`?(\w*)`? \| (`.*?) \|", page("errors"))
    errors, kind = set(), None
    for status, code, reasons in rows:
        kind = (int(status), code) if code else kind
        errors |= {(*kind, reason) for reason in re.findall(r"`(\w+)`", reasons)}
    return errors


def page(name):
    return (PROJECT / "docs" / f"{name}.md").read_text()


def source(*globs):
    paths = (path for glob in globs for path in (PROJECT / "src").glob(glob) if path != TABLE)
    return "".join(path.read_text() for path in paths if path.suffix in (".cpp", ".h"))


def test_the_manual_has_every_error_under_its_status_and_code():
    assert ERRORS
    assert ERRORS - documented() == set()


def test_the_manual_has_no_error_that_the_table_lacks():
    assert documented() - ERRORS == set()


def test_every_reason_is_given_somewhere():
    text = source("sidecar/**/*", "url/*", "verdict/check_regexes.cpp")
    assert {reason for reason in REASONS if f'"{reason}"' not in text} == set()


def test_the_table_has_the_edges_reasons_for_refusing_a_pattern():
    """The compiler cannot check these, since the edge's libraries know nothing of the table."""
    own = re.findall(r'Problem\{"(\w+)"', source("url/pattern*.cpp", "verdict/check_regexes.cpp"))
    shape_rules = page("matching").split("## Shape")[1].split("\n## ")[0]
    shape = re.findall(r"`(\w+)`", "".join(re.findall(r"(?m)^\|[^|]*", shape_rules)))
    assert own and shape
    listed = {reason for _, code, reason in ERRORS if code == "INVALID_PATTERN"}
    assert {*own, *shape} - listed == set()


def test_no_rule_of_the_api_makes_a_problem_without_the_compilers_check():
    folders = "accounts api capabilities console domains notify operations routes".split()
    text = source(*(f"sidecar/{folder}/**/*" for folder in folders))
    before_braces = r"Problem|Problem \w+\([^;{]*\{\s*return |throw invalid_\w+\([^;{]*"
    unchecked = re.findall(rf'(?:{before_braces})\{{\s*"(\w+)"', text)
    # An import prints only the messages of these two, and the API never gives them.
    assert set(unchecked) == {"not_a_host", "not_registrable"}
