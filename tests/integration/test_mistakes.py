"""The table of mistakes in docs/failures.md: each is made, seen and undone, and none is left out.

Its other rows are tried in test_brake.py and test_operating.py, and in test_installations.py and
test_redis_deployments.py of tests/faults.
"""

import re

import pytest
from dnslib import RCODE

import test_manual as manual
from customers import SERVER, Customers, record, rows, status
from edge import (
    NOT_REGISTERED, NOT_VERIFIED, PROXY, SHOW_VARIABLES, ask, await_outcome, outcome, start_edge,
)
from stack import wait_until
from stack.admin import DOMAINS, PATTERNS
from stack.nginx import NOBODYS_KEY, STATUS

EVERYONE = [0, 1, 2]
UNAVAILABLE = "REDIRECT_GUARD_UNAVAILABLE"


def names_in_the_table():
    section = (manual.DOCS / "failures.md").read_text().partition("\n## Mistakes\n")[2]
    return set(re.findall(r"`([^`]+)`", section.partition("\n## ")[0]))


def commands_with_flags():
    common = manual.found(r"--[a-z][a-z-]+", manual.usage())
    return {
        f"{command} {flag}"
        for command in manual.commands()
        for flag in manual.found(r"--[a-z][a-z-]+", manual.usage(*command.split())) - common
    }


@pytest.mark.parametrize(
    "names", [manual.config_defaults, manual.commands, commands_with_flags, manual.directives]
)
def test_each_name_is_in_the_table_or_listed_as_harmless(names):
    assert set(names()) - names_in_the_table() == set()


@pytest.fixture
def customers(stack):
    three = Customers(stack, {}, count=len(EVERYONE))
    three.sidecar.start()
    return three


def restart_with(sidecar, settings):
    sidecar.settings |= settings
    sidecar.restart()


def await_log(server, text):
    wait_until(lambda: text in server.log, f"{server.folder.name} to log {text!r}")


def trusting(sidecar):
    return f"redirect_guard_public_key {sidecar.folder}/public-key;"


def domain_of(owner):
    return f"{DOMAINS}/{owner.get(DOMAINS).data['domains'][0]['id']}"


def test_a_sidecar_does_not_start_with_a_setting_that_cannot_be_right(stack, customers):
    sidecar = customers.sidecar
    sidecar.stop()
    right = sidecar.settings
    (empty := stack.folder / "empty").touch()
    nowhere = stack.folder / "nowhere"
    for key, value, told in [
        ("dns.quorum", 2, "dns.quorum"),
        ("dns.ca_file", nowhere, "nowhere"),
        ("recheck.misses", 0, "recheck.misses"),
        ("recheck.interval", "24", "recheck.interval"),
        ("recheck.brake", "0.1", "recheck.brake"),
        ("public_suffix_list", nowhere, "nowhere"),
        ("public_suffix_list", empty, "empty"),
        ("redis_password_file", nowhere, "nowhere"),
        ("redis_ca_file", empty, "Redis settings"),
        ("redis_certificate_file", empty, "Redis settings"),
        ("redis_key_file", empty, "Redis settings"),
        ("redis_sentinel_user", "someone", "Redis settings"),
        ("redis_sentinel_password_file", empty, "Redis settings"),
        ("state_dir", stack.folder / "mistyped", "another signing-key"),
    ]:
        sidecar.settings = right | {key: value}
        result = sidecar.run("serve")
        assert result.returncode == 2 and told in result.stderr, key
    assert customers.refused() == []


def test_a_mistyped_state_dir_that_holds_the_database_takes_no_edge(stack, customers):
    restart_with(customers.sidecar, {"state_dir": stack.folder / "mistyped", "database": None})
    await_log(customers.nginx, "has company")
    assert status(customers.sidecar)[0] == 1 and customers.refused() == []


def test_a_sidecar_that_cannot_reach_redis_refuses_no_customer(stack, customers):
    (password := stack.folder / "password").write_text("wrong")
    right = dict(customers.sidecar.settings)
    for wrong in [
        {"redis": f"redis://127.0.0.1:{stack.reserve_port()}"},
        {"redis_password_file": password},
    ]:
        restart_with(customers.sidecar, right | wrong)
        code, report = status(customers.sidecar)
        assert code == 1 and "Redis" in report["problems"][0] and customers.refused() == []


def test_two_organizations_are_too_few_for_the_brake(stack):
    customers = Customers(stack, {}, count=2)
    customers.sidecar.start()
    stack.dns.fail("*", RCODE.NXDOMAIN)
    customers.await_refused([0, 1])


def test_resolvers_that_cannot_answer_downgrade_nothing(stack, customers):
    silent = f"dns://127.0.0.1:{stack.reserve_port()}"
    restart_with(customers.sidecar, {"dns.resolvers": [silent], "dns.timeout": "1ms"})
    customers.pass_rounds(4)
    assert status(customers.sidecar)[0] == 0


def test_without_the_brake_a_wrong_resolver_refuses_everyone_until_it_is_mended(stack, customers):
    wrong = {"recheck.brake": "100%", "dns.resolvers": [stack.scripted_dns().url]}
    restart_with(customers.sidecar, wrong)
    await_log(customers.sidecar, "nothing stops a mass downgrade")
    customers.await_refused(EVERYONE)
    restart_with(customers.sidecar, {"dns.resolvers": [stack.dns.url]})
    customers.await_refused([])


def test_hasty_rechecks_downgrade_one_domain_for_a_short_gap_but_not_all(stack, customers):
    restart_with(customers.sidecar, {"recheck.misses": 1})
    stack.dns.fail("*", RCODE.NXDOMAIN)
    customers.pass_rounds(4)
    stack.dns.withdraw("*")
    customers.pass_rounds(2)
    stack.dns.withdraw(record(1)[0])
    customers.await_refused([1])
    stack.dns.publish(*record(1))
    customers.await_refused([])


def test_resuming_while_the_resolver_is_still_wrong_warns_and_refuses_everyone(stack, customers):
    stack.dns.fail("*", RCODE.NXDOMAIN)
    customers.await_brake(1)
    assert "no organization" in customers.sidecar.run("recheck resume", check=True).stderr
    customers.await_refused(EVERYONE)
    stack.dns.withdraw("*")
    customers.await_refused([])


def test_an_import_that_requires_patterns_warns_and_refuses_everyone(customers):
    sidecar = customers.sidecar
    text = rows(EVERYONE).replace("\n", ",true\n").replace("true", "patterns_required", 1)
    warning = "3 domains that allowed every URL"
    assert warning in sidecar.run("import", "--dry-run", "-", input=text, check=True).stderr
    assert customers.refused() == []
    assert warning in sidecar.run("import", "-", input=text, check=True).stderr
    customers.await_refused(EVERYONE)
    assert sidecar.run("import", "-", input=text, check=True).stderr == ""
    for number in EVERYONE:
        owner = sidecar.operator.acting_for(f"o{number}")
        owner.call("PATCH", domain_of(owner), {"patterns_required": False}).expect(200)
    customers.await_refused([])


def test_an_import_narrows_a_domain_by_its_first_pattern_and_takes_none_away(customers):
    sidecar = customers.sidecar
    for text in ["domain\no1,d0.com", "domain,status\no0,d0.com,downgraded"]:
        assert sidecar.run("import", "-", input=f"organization_id,{text}\n").returncode == 1
    assert sidecar.run("import", "--encoding", "UTF-16", "-", input=rows([0])).returncode != 0
    text = "organization_id,domain,pattern\no0,d0.com,https://d0.com/typo\n"
    assert "1 pattern" in sidecar.run("import", "-", input=text, check=True).stdout
    customers.await_refused([0])
    owner = sidecar.operator.acting_for("o0")
    owner.delete(f"{PATTERNS}/{owner.get(PATTERNS).data['redirect_uris'][0]['id']}").expect(200)
    customers.await_refused([])


@pytest.mark.parametrize("command", ["export", "backup"])
def test_force_does_not_replace_the_database_or_the_key(customers, command):
    for name in ["guard.db", "guard.db-wal", "signing-key", "public-key", "operator-token"]:
        result = customers.sidecar.run(command, "--force", name)
        assert result.returncode == 2 and name in result.stderr
    customers.sidecar.restart()
    customers.pass_rounds(1)


def test_restoring_too_old_a_backup_refuses_those_who_came_later(stack, customers):
    sidecar = customers.sidecar
    sidecar.run("backup", "old", check=True)
    stack.dns.publish(*record(3))
    sidecar.run("import", "-", input=rows([3]), check=True)
    customers.await_verdict(3, "https://d3.com/", "allow")
    sidecar.run("backup", "new", check=True)
    assert sidecar.run("restore", "old").returncode == 2
    for backup, verdict in [("old", NOT_VERIFIED), ("new", "allow")]:
        sidecar.stop()
        sidecar.settings["database"] = f"sqlite:{sidecar.folder}/{backup}.db"
        sidecar.run("restore", backup, check=True)
        sidecar.start()
        customers.await_verdict(3, "https://d3.com/", verdict)
        assert status(sidecar)[0] == 0 and customers.refused() == []


def test_adopting_a_key_that_the_edge_does_not_trust_refuses_no_customer(stack, customers):
    sidecar, nginx = customers.sidecar, customers.nginx
    nginx.configure(SERVER, http=trusting(sidecar) + SHOW_VARIABLES)
    nginx.reload()
    sidecar.stop()
    right = sidecar.settings["state_dir"]
    sidecar.settings["state_dir"] = stack.folder / "mistyped"
    assert "there is no key" in sidecar.run("adopt-key").stderr
    sidecar.run("serve")
    sidecar.run("adopt-key", check=True)
    sidecar.start()
    await_log(nginx, "not signed by a trusted key")
    assert customers.refused() == []
    sidecar.stop()
    sidecar.settings["state_dir"] = right
    sidecar.run("adopt-key", check=True)
    sidecar.start()
    sidecar.operator.acting_for("o0").prove("later.com", stack.dns)
    customers.await_verdict(0, "https://later.com/", "allow")


def test_a_deletion_reaches_one_organization_and_an_export_brings_its_domains_back(customers):
    sidecar = customers.sidecar
    sidecar.run("export", "before.csv", check=True)
    sidecar.operator.delete("/v1/orgs/o0").expect(200)
    owner = sidecar.operator.acting_for("o1")
    owner.delete(domain_of(owner)).expect(200)
    customers.await_refused([0, 1])
    sidecar.run("import", "before.csv", check=True)
    customers.await_refused([])
    owner.add_pattern("https://d1.com/typo").expect(201)
    customers.await_verdict(1, "https://d1.com/", NOT_REGISTERED)


def test_a_deleted_key_can_be_registered_again(stack, customers):
    operator, nginx = customers.sidecar.operator, customers.nginx
    server = f"location / {{ redirect_guard on; redirect_guard_key $http_x_key; {PROXY} }}"
    nginx.configure(server, http=SHOW_VARIABLES)
    nginx.reload()
    key = operator.post("/v1/orgs/o0/keys").expect(201).data
    headers = {"X-Key": key["key"]}
    await_outcome(nginx, "https://d0.com/", "allow", headers=headers)
    operator.delete(f"/v1/orgs/o0/keys/{key['id']}").expect(200)
    await_outcome(nginx, "https://d0.com/", "UNAUTHORIZED", headers=headers)
    operator.post("/v1/orgs/o0/keys", key=key["key"]).expect(201)
    await_outcome(nginx, "https://d0.com/", "allow", headers=headers)


def test_a_reversal_can_be_reversed(stack, customers):
    operator = customers.sidecar.operator
    taker = operator.acting_for("o1")
    challenge = taker.start_challenge("d0.com").expect(201).data
    stack.dns.publish(challenge["record_name"], challenge["record_value"])
    taken = taker.verify(challenge["challenge_id"], acknowledge_takeover=True).expect(200).data
    lost = domain_of(operator.acting_for("o0")).rpartition("/")[2]
    for org, id, verdict in [("o0", lost, NOT_VERIFIED), ("o1", taken["domain_id"], "allow")]:
        operator.post(f"/v1/orgs/{org}/domains/{id}/reverse-takeover").expect(200)
        customers.await_verdict(1, "https://d0.com/", verdict)


def test_a_wrong_directive_refuses_everyone_until_it_is_put_back(stack, customers):
    nginx = customers.nginx
    customers.sidecar.stop()
    as_o0 = {"X-Org": "o0", "Authorization": "Bearer unknown"}
    ours = "redirect_guard_org $http_x_org;"
    for directives, wanted, warned in [
        ("redirect_guard_org $http_x_ogr;", "UNAUTHORIZED", False),
        ("redirect_guard_org http_x_org;", NOT_VERIFIED, False),
        ("redirect_guard_key $http_authorisation;", "UNAUTHORIZED", False),
        ("redirect_guard_key_field client;", "UNAUTHORIZED", False),
        (ours + "redirect_guard_field redirect_url state;", "INVALID_REDIRECT_URL", False),
        (ours + "redirect_guard_max_body 2;", "PAYLOAD_TOO_LARGE", True),
        (ours + "redirect_guard_max_stale 500ms;", UNAVAILABLE, True),
        (ours + "redirect_guard_max_stale 2s;", UNAVAILABLE, False),
        (ours, "allow", False),
    ]:
        nginx.configure(f"location / {{ redirect_guard on; {directives} {PROXY} }}",
                        http=SHOW_VARIABLES)
        checked = nginx.test_config()
        assert (checked.returncode, "probably a slip" in checked.stderr) == (0, warned), directives
        nginx.reload()
        body = {"redirect_url": "https://d0.com/", "state": "xyz"}
        nginx.await_response(lambda each: outcome(each) == wanted, "/", json=body, headers=as_o0)
    assert outcome(ask(nginx, "http://localhost:3000/", headers=as_o0)) == "INVALID_REDIRECT_URL"
    upload = nginx.request("/", body=b"\x89PNG", headers=as_o0 | {"Content-Type": "image/png"})
    assert upload.status == 415


def test_guarding_before_the_import_refuses_everyone_and_looks_healthy(stack):
    sidecar = stack.sidecar()
    nginx = start_edge(stack, SERVER)
    assert outcome(ask(nginx, "https://d0.com/", headers={"X-Org": "o0"})) == NOT_VERIFIED
    assert status(sidecar)[0] == 0
    sidecar.run("import", "-", input=rows([0]), check=True)
    await_outcome(nginx, "https://d0.com/", "allow", headers={"X-Org": "o0"})


def test_a_wrong_public_key_refuses_everyone_until_it_is_put_back(stack, customers):
    nginx = customers.nginx
    (wrong := stack.folder / "wrong.pem").write_text(NOBODYS_KEY)
    nginx.configure(SERVER, http=f"redirect_guard_public_key {wrong};" + SHOW_VARIABLES)
    assert "[warn]" not in nginx.test_config().stderr
    nginx.reload()
    await_log(nginx, "not signed by a trusted key")
    assert customers.refused() == EVERYONE and nginx.request(STATUS).status == 503
    assert "has company" not in nginx.log
    nginx.configure(SERVER, http=trusting(customers.sidecar) + SHOW_VARIABLES)
    nginx.reload()
    customers.await_refused([])


def test_a_wrong_redis_refuses_everyone_only_with_a_wrong_cache(stack, customers):
    def reload_with(redis, cache):
        guard = f"redirect_guard_redis {redis}; redirect_guard_cache {cache};"
        nginx.configure(SERVER, http=SHOW_VARIABLES, guard=guard)
        nginx.reload()

    nginx = customers.nginx
    nowhere = f"redis://127.0.0.1:{stack.reserve_port()}"
    reload_with(nowhere, nginx.cache)
    assert customers.refused() == [] and nginx.request(STATUS).data["redis"] == "disconnected"
    reload_with(nowhere, nginx.folder / "mistyped")
    assert customers.refused() == EVERYONE and nginx.request(STATUS).status == 503
    reload_with(stack.redis.url, nginx.folder / "mistyped")
    customers.await_refused([])
