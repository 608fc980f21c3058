"""A misled sidecar refuses no customer and tells the operator; real losses still downgrade."""

import json

import pytest
from dnslib import RCODE

from customers import BRISK, Customers, brake_metric, record, rows, status
from edge import NOT_VERIFIED
from stack import wait_until
from stack.admin import DOMAINS
from stack.database import query

RESUME = "redirect-guard recheck resume"


def warnings_sent(sidecar):
    sql = "SELECT id FROM events WHERE details LIKE ?"
    return len(query(sidecar.database, sql, "%record_missed%"))


def assert_operator_is_told(customers):
    customers.await_brake(1)
    code, report = status(customers.sidecar)
    assert code == 1 and "40 of the 40" in report["problems"][0] and RESUME in report["problems"][0]
    assert RESUME in customers.sidecar.log
    assert customers.sidecar.operator.get("/v1/brake").data["organizations_missing"] == 40


@pytest.mark.both_databases
@pytest.mark.parametrize("misses", [1, 3])
def test_a_resolver_that_denies_every_name_refuses_no_customer(stack, misses):
    customers = Customers(stack, {"recheck.misses": misses})
    sidecar = customers.sidecar
    sidecar.start()
    customers.pass_rounds(1)
    stack.dns.fail("*", RCODE.NXDOMAIN)
    customers.pass_rounds(4)
    assert_operator_is_told(customers)
    assert warnings_sent(sidecar) < 10

    sidecar.kill()
    customers.sidecar = stack.sidecar(sidecar.shared_settings)
    sidecar.start()
    customers.pass_rounds(3)
    assert_operator_is_told(customers)

    stack.dns.withdraw("*")
    customers.await_brake(0)
    assert status(sidecar)[0] == 0 and customers.refused() == []
    assert sidecar.operator.get("/v1/brake").data["held_since"] is None


@pytest.mark.both_databases
def test_one_lost_record_downgrades_and_many_do_once_the_operator_resumes(stack):
    customers = Customers(stack, {})
    sidecar = customers.sidecar
    sidecar.start()
    assert "does not hold" in sidecar.run("recheck resume", check=True).stdout
    stack.dns.withdraw(record(0)[0])
    customers.await_refused([0])
    assert brake_metric(sidecar) == 0

    for number in range(20):
        stack.dns.withdraw(record(number)[0])
    customers.pass_rounds(4, refused=[0])
    assert "19 of the 39" in sidecar.run("recheck resume", check=True).stdout
    customers.await_refused(range(20))
    assert status(sidecar)[0] == 0

    stack.dns.fail("*", RCODE.NXDOMAIN)
    customers.pass_rounds(4, refused=range(20))
    customers.await_brake(1)


@pytest.mark.both_databases
def test_organizations_whose_records_are_being_found_make_no_run(stack):
    """As those with many domains do: they are always the latest, and always lack some record."""
    def recheck(names):
        query(sidecar.database, "UPDATE domains SET next_check_at = 1 WHERE name LIKE ?", names)
        due = "SELECT id FROM domains WHERE next_check_at = 1"
        wait_until(lambda: not query(sidecar.database, due), f"the rechecks of {names}")

    customers = Customers(stack, {"recheck.interval": "365d", "recheck.brake": "50%"}, count=50)
    sidecar = customers.sidecar
    lost = "".join(f"o{number},lost{number % 2}x{number}.com,token\n" for number in range(21))
    sidecar.run("import", "-", input=rows([]) + lost, check=True)
    sidecar.start()
    for names in ["d%", "lost0%", "d%", "lost1%", "d%"]:
        recheck(names)
    for number in range(21):
        owner = sidecar.operator.acting_for(f"o{number}")
        found = owner.get(f"{DOMAINS}?search=d{number}.com").data["domains"][0]
        owner.post(f"{DOMAINS}/{found['id']}/verify").expect(200)
    recheck("lost0x0.com")
    assert query(sidecar.database, "SELECT id FROM events WHERE action = 'brake.pulled'") == []


def test_one_wrong_resolver_of_two_downgrades_nothing(stack):
    wrong = stack.scripted_dns()
    resolvers = {"dns.resolvers": [stack.dns.url, wrong.url], "dns.quorum": 2}
    customers = Customers(stack, resolvers | {"recheck.misses": 1}, count=2)
    customers.sidecar.start()
    customers.pass_rounds(3)
    stack.dns.withdraw(record(1)[0])
    customers.await_refused([1])


@pytest.mark.parametrize("label", ["other", None], ids=["changed", "lost"])
@pytest.mark.parametrize("rounds_before", [0, 1], ids=["just imported", "rechecked"])
def test_a_wrong_label_refuses_no_customer(stack, label, rounds_before):
    customers = Customers(stack, {"dns.label": "acme"})
    sidecar = customers.sidecar
    if rounds_before:
        sidecar.start()
        customers.pass_rounds(rounds_before)
        sidecar.stop()
    sidecar.settings["dns.label"] = label
    sidecar.start()
    customers.pass_rounds(4)
    code, report = status(sidecar)
    assert code == 0 and "40 of the active domains keep the label acme" in report["warnings"][0]
    assert "dns.label has changed" in sidecar.log and warnings_sent(sidecar) == 0
    owner = sidecar.operator.acting_for("o7")
    checked = owner.post(f"{DOMAINS}/{owner.get(DOMAINS).data['domains'][0]['id']}/verify").data
    assert (checked["record_name"], checked["record_value"]) == record(7, "acme")


def test_a_label_that_is_lost_in_the_upgrade_pulls_the_brake_until_it_is_put_back(stack):
    customers = Customers(stack, {"dns.label": "acme"})
    sidecar = customers.sidecar
    # An earlier release's database knows no label.
    query(sidecar.database, "DELETE FROM settings WHERE name = 'labels'")
    sidecar.settings["dns.label"] = None
    sidecar.start()
    customers.pass_rounds(4)
    assert_operator_is_told(customers)
    sidecar.settings["dns.label"] = "acme"
    sidecar.restart()
    customers.pass_rounds(1)
    customers.await_brake(0)
    assert query(sidecar.database, "SELECT DISTINCT label FROM domains") == [("acme",)]


@pytest.mark.parametrize("name", ["out.csv", "out.jsonl"])
def test_a_label_survives_an_export_and_an_import(stack, name):
    old = stack.sidecar({"dns.label": "acme"})
    old.operator.create_organization().prove("acme.co", stack.dns)
    old.run("export", name, check=True)
    old.stop()
    new = stack.sidecar(BRISK, start=False)
    new.run("import", old.folder / name, check=True)
    (before,) = query(new.database, "SELECT last_checked_at FROM domains")
    new.start()
    wait_until(lambda: query(new.database, "SELECT last_checked_at FROM domains") != [before])
    row = json.loads(new.run("export", "--format", "jsonl", check=True).stdout)
    assert (row["label"], row["consecutive_misses"]) == ("acme", 0)


def test_an_import_replaces_a_label_only_while_its_record_is_missing(stack):
    def import_with(label):
        text = f"organization_id,domain,token,label\no1,d1.com,token1,{label}\n"
        return sidecar.run("import", "-", input=text)

    sidecar = stack.sidecar(BRISK, start=False)
    stack.dns.publish(*record(1, "acme"))
    assert "line 2: label: write" in import_with("a.b").stderr
    assert import_with("amce").returncode == 0
    assert "has another label" in import_with("acme").stderr
    sidecar.start()
    wait_until(lambda: warnings_sent(sidecar), "a miss")
    assert import_with("acme").returncode == 0
    found = "SELECT id FROM domains WHERE consecutive_misses = 0"
    wait_until(lambda: query(sidecar.database, found), "the record")


@pytest.mark.parametrize("options", [["--dry-run"], []], ids=str)
def test_an_import_that_would_start_mass_downgrades_says_so(stack, options):
    sidecar = stack.sidecar(start=False)
    for number in range(28):
        stack.dns.publish(*record(number))
    few = sidecar.run("import", "-", *options, input=rows(range(30)), check=True)
    many = sidecar.run("import", "-", *options, input=rows(range(40)), check=True)
    assert few.stderr == "" and "mass downgrades: 12 of the 40" in many.stderr
    stack.dns.fail("*", RCODE.REFUSED)
    blind = sidecar.run("import", "-", *options, input=rows(range(40)), check=True)
    assert "could not be checked" in blind.stderr


def suffix_list(*rules):
    return "\n".join(["// ===BEGIN ICANN DOMAINS===", *rules, "// ===END PRIVATE DOMAINS===\n"])


@pytest.mark.both_databases
def test_a_suffix_list_that_cuts_off_many_domains_waits_to_be_accepted(stack):
    def assert_nothing_is_cut_off(added):
        sidecar.run("import", "-", input=f"organization_id,domain\no0,{added}\n", check=True)
        sidecar.run("check", "--org", "o1", "https://www.d1.com/", check=True)
        code, report = status(sidecar)
        assert code == 1 and "psl accept" in report["problems"][0]
        customers.await_verdict(0, f"https://{added}/", "allow")
        customers.await_verdict(1, "https://www.d1.com/", "allow")
        assert customers.refused() == []

    file = stack.folder / "suffixes"
    file.write_text(suffix_list("com"))
    customers = Customers(stack, {"public_suffix_list": file, "recheck.interval": "1d"})
    sidecar = customers.sidecar
    sidecar.start()
    file.write_text(suffix_list("*.com"))
    wait_until(lambda: "would cut off 40 of the 40" in sidecar.log, "the refusal")
    assert_nothing_is_cut_off("first.com")
    sidecar.restart()
    assert_nothing_is_cut_off("second.com")

    assert "Accepted" in sidecar.run("psl accept", check=True).stdout
    customers.await_verdict(1, "https://www.d1.com/", NOT_VERIFIED)
    assert status(sidecar)[0] == 0
    file.write_text(suffix_list("com"))
    customers.await_verdict(1, "https://www.d1.com/", "allow")
