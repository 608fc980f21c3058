"""scripts/run, and the promise that a stack leaves nothing behind."""

import os
import re
import shlex
import signal
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from stack import Stack, request, wait_until
from stack.console import secret_of, sign_in
from stack.paths import EXAMPLES, PROJECT

RUN = PROJECT / "scripts" / "run"
STEPS = ["refused", "challenge", "published", "verified", "allowed", "narrowed", "removed"]
ROLL_OUT = ["reported", "seen", "fixed", "enforced"]


def run_once(*arguments):
    return subprocess.run([RUN, "--once", *arguments], capture_output=True, text=True)


@contextmanager
def staying_up(command=(RUN,)):
    """Gives the process, what it printed up to its last line, and its folder."""
    with subprocess.Popen(command, cwd=PROJECT, stdout=subprocess.PIPE, text=True) as process:
        try:
            printed = ""
            while "Ctrl-C" not in printed:
                line = process.stdout.readline()
                assert line, printed
                printed += line
            yield process, printed, Path(re.search(r"logs are in (\S+)\.", printed)[1])
        finally:
            process.terminate()


def processes_in(folder):
    """Every server works in the stack's folder. A process that has ended has no folder."""
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with suppress(OSError):
            if link.readlink().is_relative_to(folder):
                found.append(link.parent.name)
    return found


def test_the_walk_shows_each_step_and_succeeds():
    result = run_once()
    assert result.returncode == 0, result.stderr
    assert re.findall(r"^  (\w+) ", result.stdout, re.MULTILINE) == STEPS + ROLL_OUT


@pytest.fixture
def without_feedback(tmp_path):
    """Arguments for a walk that waits for no report."""
    config = tmp_path / "quiet.conf"
    example = (EXAMPLES / "api-key.conf").read_text()
    config.write_text(example.replace("redirect_guard_feedback", "# redirect_guard_feedback"))
    return "--nginx-config", config


def test_a_config_without_feedback_walks_without_the_roll_out(without_feedback):
    result = run_once(*without_feedback)
    assert result.returncode == 0, result.stderr
    assert re.findall(r"^  (\w+) ", result.stdout, re.MULTILINE) == STEPS
    assert "The roll-out is not shown" in result.stdout


def readme_block(language):
    readme = (PROJECT / "README.md").read_text()
    return "".join(re.findall(rf"^```{language}\n(.*?)^```$", readme, re.MULTILINE | re.DOTALL))


def quick_start():
    return [shlex.split(line, comments=True) for line in readme_block("sh").splitlines()]


@pytest.fixture(scope="module")
def printed():
    """By the README's first command, which stays up for the tests of this file."""
    with staying_up(quick_start()[0]) as (_, text, _):
        yield text


def test_the_readmes_first_command_prints_the_lines_that_it_shows(printed):
    lines = iter(printed.splitlines())
    for shown in readme_block("text").splitlines():
        assert shown in lines, "it must follow the line before it"


def test_the_readmes_second_command_runs_tests():
    """With an argument, or it would run this very test again."""
    _, command = quick_start()
    one_test = "tests/integration/test_alert_rules.py::test_every_alert_has_a_scenario"
    result = subprocess.run([*command, one_test], cwd=PROJECT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "1 passed" in result.stdout


@pytest.mark.parametrize(
    "written, broken, wrong_answer",
    [
        ("redirect_guard on;", "redirect_guard report;", "gave 200"),
        ("proxy_pass http://sessions;", "", "not 200"),
    ],
)
def test_a_wrong_answer_fails_the_walk(tmp_path, written, broken, wrong_answer):
    config = tmp_path / "broken.conf"
    config.write_text((EXAMPLES / "api-key.conf").read_text().replace(written, broken))
    result = run_once("--nginx-config", config)
    assert result.returncode == 1
    assert wrong_answer in result.stderr


def test_the_printed_commands_work(printed):
    commands = re.findall(r"^  ((?:curl|admin|/).*)$", printed, re.MULTILINE)
    allowed, refused, status, _, define, challenge, publish, verify = commands

    def shell(command):
        script = f"export no_proxy='*'; {define}; {command}"
        return subprocess.check_output(["bash", "-c", script], text=True)

    assert "/v1/sessions" in shell(allowed)
    assert "REDIRECT_URL_DOMAIN_NOT_VERIFIED" in shell(refused)
    assert "verdicts" in shell(status)
    fields = dict(re.findall(r'"(\w+)": ?"([^"]*)"', shell(challenge)))
    shell(publish.replace("VALUE", fields["record_value"]))
    assert "domain_id" in shell(verify.replace('"ID"', f'"{fields["challenge_id"]}"'))
    wait_until(lambda: "/v1/sessions" in shell(refused))


def test_the_printed_link_signs_in_an_owner_who_can_publish_and_verify(printed):
    link = re.search(r"^  (http://\S+)$", printed, re.MULTILINE)[1]
    publish = re.search(r"^  (.*NAME.*VALUE.*)$", printed, re.MULTILINE)[1]
    address = urlsplit(link)
    assert request(address.port, address.path).headers.get_content_type() == "text/html"
    owner = sign_in(address.port, link=secret_of(link))
    challenge = owner.start_challenge("acme.co").expect(201).data
    owner.verify(challenge["challenge_id"]).expect(409)
    record = f"{challenge['record_name']}. TXT \"{challenge['record_value']}\""
    subprocess.run(["bash", "-c", publish.replace('NAME. TXT "VALUE"', record)], check=True)
    owner.verify(challenge["challenge_id"]).expect(200)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_nothing_is_left_behind(ending, without_feedback):
    with staying_up((RUN, *without_feedback)) as (process, _, folder):
        assert len(processes_in(folder)) >= 4
        process.send_signal(ending)
        assert process.wait() == (-ending if ending == signal.SIGKILL else 0)
    wait_until(lambda: not processes_in(folder) and not folder.exists())


def test_a_worker_crash_is_not_overlooked():
    with pytest.raises(AssertionError, match="exited on signal 9"), Stack() as stack:
        nginx = stack.nginx()
        victim = min(nginx.worker_pids())
        os.kill(victim, signal.SIGKILL)
        wait_until(lambda: victim not in nginx.worker_pids())
