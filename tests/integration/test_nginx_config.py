"""What `nginx -t` accepts, and what it says when it does not."""

import socket

import pytest

from edge import AS_ACME, GUARDED
from stack.paths import EXAMPLES, PROJECT
from stack.ports import LOOPBACK

REDIS = "redirect_guard_redis redis://127.0.0.1:1;"
CACHE = "redirect_guard_cache cache;"


@pytest.fixture(scope="module")
def nginx(module_stack):
    return module_stack.nginx(start=False)


def refusal(nginx, server, **blocks):
    nginx.configure(server, **blocks)
    result = nginx.test_config()
    assert result.returncode == 1, result.stderr
    return next(line for line in result.stderr.splitlines() if "[emerg]" in line)


@pytest.mark.parametrize(
    "directives, named",
    [
        ("redirect_guard on;", "redirect_guard_key"),
        ("redirect_guard report;", "redirect_guard_org"),
        (f"{AS_ACME} redirect_guard_key $http_authorization;", "redirect_guard_key"),
        ("redirect_guard yes; redirect_guard_org a;", '"on", "report" or "off"'),
        (f"{AS_ACME} redirect_guard off;", "duplicate"),
        (f"{AS_ACME} redirect_guard_org b;", "duplicate"),
        ("redirect_guard on; redirect_guard_org $no_such_variable;", "no_such_variable"),
        (f"{AS_ACME} redirect_guard_field;", "redirect_guard_field"),
        (f'{AS_ACME} redirect_guard_field "";', "field"),
        (f"{AS_ACME} redirect_guard_field /a~2b;", "JSON pointer"),
        (f"{AS_ACME} redirect_guard_field next next;", "twice"),
        (f"{AS_ACME} redirect_guard_field {' '.join('abcdefghijklmnopq')};", "more than 16"),
        ("redirect_guard on; redirect_guard_key_field off;", "redirect_guard_key_field"),
        ("redirect_guard_key_field a; redirect_guard_key_field b;", "duplicate"),
        ("redirect_guard_key_field /clients/*;", "one value"),
        ("redirect_guard_key_field ids[];", "one value"),
        ("redirect_guard_pass_types application/json;", "redirect_guard_pass_types"),
        ("redirect_guard_pass_types */*;", "redirect_guard_pass_types"),
        ("redirect_guard_pass_types png;", "redirect_guard_pass_types"),
        ("redirect_guard_pass_types off; redirect_guard_pass_types image/*;", '"off"'),
        ("redirect_guard_intercept_errors yes;", '"on" or "off"'),
        (f"{AS_ACME} redirect_guard_max_body 0;", "above 0"),
        (f"{AS_ACME} redirect_guard_max_body lots;", "redirect_guard_max_body"),
        (f"{AS_ACME} redirect_guard_loopback sometimes;", "redirect_guard_loopback"),
        (f"{AS_ACME} redirect_guard_relative yes;", '"on", "off" or a variable'),
        ("redirect_guard_relative on; redirect_guard_relative off;", "is duplicate"),
        ("redirect_guard_max_url 0;", "above 0"),
        ("redirect_guard_max_url long;", "redirect_guard_max_url"),
        ("redirect_guard_max_url 65537;", "up to 64k"),
        ("redirect_guard_max_url 4k; redirect_guard_max_url 8k;", "is duplicate"),
        ("redirect_guard_status xml;", '"json" or "prometheus"'),
        (REDIS, "not allowed here"),
        (CACHE, "not allowed here"),
    ],
)
def test_a_wrong_location_is_refused_by_name(nginx, directives, named):
    assert named in refusal(nginx, f"location / {{ {directives} }}")


@pytest.mark.parametrize(
    "guard, named",
    [
        (CACHE, "redirect_guard_redis"),
        (REDIS, "redirect_guard_cache"),
        (REDIS + REDIS + CACHE, "duplicate"),
        (f"redirect_guard_redis http://127.0.0.1:1; {CACHE}", "redis"),
        (f"redirect_guard_redis redis://127.0.0.1:99999; {CACHE}", "port"),
    ],
)
def test_a_wrong_source_of_snapshots_is_refused_by_name(nginx, guard, named):
    assert named in refusal(nginx, GUARDED, guard=guard)


@pytest.mark.parametrize(
    "directive, warned",
    [
        ("redirect_guard_field a,b", True),
        ("redirect_guard_field flow.next", True),
        ("redirect_guard_key_field client.id", True),
        ("redirect_guard_field return_to returnTo return-to", False),
        ("redirect_guard_field uris[] /uris/*", False),
    ],
)
def test_a_doubtful_field_loads_and_only_a_slip_is_warned_of(nginx, directive, warned):
    nginx.configure(f"location / {{ {AS_ACME} {directive}; }}")
    result = nginx.test_config()
    assert result.returncode == 0, result.stderr
    warning = f'the field "{directive.split()[1]}" is probably a slip'
    assert ("[warn]" in result.stderr, warning in result.stderr) == (warned, warned)


def test_the_module_asks_for_nothing_until_it_is_used(stack):
    nginx = stack.nginx("location / { return 204; }", guard="", start=False)
    config = nginx.config_file.read_text()
    nginx.config_file.write_text(config.replace("redirect_guard_status;", ""))
    nginx.start()
    nginx.await_status(204, "/")


def test_checking_the_config_connects_to_nothing(stack):
    port = stack.reserve_port()
    with socket.create_server((LOOPBACK, port)) as redis:
        nginx = stack.nginx(GUARDED, redis_url=f"redis://{LOOPBACK}:{port}", start=False)
        assert nginx.test_config().returncode == 0
        redis.setblocking(False)
        with pytest.raises(BlockingIOError):
            redis.accept()


def test_every_example_that_reads_redis_sets_the_public_key():
    texts = [path.read_text() for path in (*EXAMPLES.glob("*.conf"), PROJECT / "README.md")]
    guarded = [text for text in texts if "redirect_guard_redis " in text]
    assert guarded and all("redirect_guard_public_key /" in text for text in guarded)


@pytest.mark.parametrize("example", sorted(path.name for path in EXAMPLES.glob("*.conf")))
def test_examples_are_accepted_without_a_warning(module_stack, example):
    result = module_stack.nginx(example=example, start=False).test_config()
    assert result.returncode == 0, result.stderr
    assert "[warn]" not in result.stderr
