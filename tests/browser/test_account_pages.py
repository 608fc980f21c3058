"""An owner's members, the audit log's filter, and the operator's webhooks."""

from datetime import date, timedelta

from stack import Admin
from visitor import starting


def test_an_owner_removes_a_member_and_may_leave_unless_the_last_owner(visitor, acme):
    me, staff = acme.add_member("owner"), acme.add_member("admin")
    visitor.sign_in(me)
    visitor.go("Members")
    visitor.sees_rows("Members", [me["email"], "(you)", "Owner"], [staff["email"], "Admin"])
    assert not {"Add member", f"Edit {staff['email']}"} & set(visitor.names("button"))
    visitor.fill("Search members", "ADMIN", "searchbox")
    visitor.sees_rows("Members", [staff["email"]])
    visitor.press(f"Remove {staff['email']}")
    visitor.press("Remove member")
    visitor.sees("No member matches")
    Admin(acme.api.port, staff["token"]).get("/v1/auth/orgs/me").expect(401)

    visitor.reload()
    visitor.expect_refusal("/members/", 409)
    visitor.press(f"Remove {me['email']}")
    visitor.press("Remove member")
    visitor.sees("This is you", "only owner cannot be removed")
    heir = acme.add_member("owner")
    visitor.press("Remove member")
    visitor.find("textbox", "Token")
    assert [each["id"] for each in acme.read(acme.members)["members"]] == [heir["id"]]


def test_the_audit_log_is_narrowed_by_kind_actor_subject_and_day(visitor, acme):
    def set_day(label, day):
        script = """const [field, day] = arguments;
            field.value = day; field.dispatchEvent(new Event("change"));"""
        visitor.run(script, visitor.find("Date", label), day.isoformat())

    first_day = date.today()
    member = acme.add_member("owner")
    for path in "one", "two":
        acme.grant(f"tool://{path}")
    visitor.sign_in(member)
    visitor.go("Audit log")
    visitor.select("Kind", "Grants")
    visitor.sees_rows("Audit log", ["tool://two"], ["tool://one"])
    visitor.fill("By", member["email"], "searchbox")
    visitor.sees("No change matches")
    visitor.select("Kind", "Everything")
    visitor.sees_rows("Audit log", ["Signed in"])

    visitor.press("Clear filters")
    visitor.press("Details of Grant created: tool://one")
    visitor.press("Same subject")
    visitor.sees_rows("Audit log", ["tool://one"])
    set_day("From", date.today() + timedelta(days=1))
    visitor.sees("No change matches")
    set_day("To", date.today())
    set_day("From", first_day)
    visitor.sees_rows("Audit log", ["tool://one"])


def test_the_operator_adds_watches_and_deletes_an_endpoint(visitor, acme, module_stack):
    def refresh_until(*texts):
        def is_shown():
            return all(text in visitor.text for text in texts) or visitor.press("Refresh")

        visitor.until(is_shown, texts)

    receiver = module_stack.webhook_receiver()
    visitor.sign_in_as_operator(acme)
    visitor.go("Webhooks")
    visitor.expect_refusal("/webhooks", 400)
    visitor.press("Add endpoint")
    visitor.fill("URL", "ftp://127.0.0.1/")
    visitor.press("Create endpoint")
    visitor.find("alert")
    visitor.fill("URL", receiver.url)
    visitor.press("Create endpoint")
    receiver.secret = visitor.take_secret("Signing secret")
    visitor.sees_rows("Webhook endpoints", [receiver.url, "Up to date"])
    assert receiver.secret not in visitor.driver.page_source

    receiver.status = 500
    acme.prove()
    refresh_until("Failing", "1 webhook")
    receiver.status = 200
    refresh_until("Up to date")
    assert receiver.attempts[-1].verified
    receiver.status = 410
    acme.prove(f"gone-{acme.domain}")
    refresh_until("Disabled")
    visitor.press(starting("Delete http"))
    visitor.press("Delete endpoint")
    visitor.sees("No endpoints yet")

    receiver.subscribe(acme.api)
    receiver.status, receiver.headers = 429, {"Retry-After": "1800"}
    acme.prove(f"paused-{acme.domain}")
    refresh_until("Paused", "minutes")
    visitor.press(starting("Delete http"))
    visitor.sees("backlog of 1 webhook is dropped")
