#include <gmock/gmock.h>

#include "sidecar/domains/emails.h"
#include "sidecar/domains/events.h"
#include "sidecar/notify/courier.h"
#include "sidecar/notify/limits.h"
#include "sidecar/notify/mail_format.h"
#include "sidecar/notify/smtp_replies.h"
#include "sidecar/notify/webhook_endpoints.h"
#include "sidecar/operations/audit_log.h"
#include "world.h"

namespace redirect_guard {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using enum Delivery::Outcome;
using Answer = std::function<Delivery::Outcome(const Message&)>;

class ScriptedSender final : public Sender {
public:
    explicit ScriptedSender(Answer answer) : answer_(std::move(answer)) {}

    Delivery send(const Message& message, Time /*now*/, const std::stop_token& /*stop*/) override {
        return {answer_(message)};
    }

private:
    Answer answer_;
};

class Outbox : public world::World {
protected:
    Outbox() { services.sends_email = true; }

    void queue(const std::string& recipient) {
        WriteTransaction transaction = store.write();
        email_address(transaction, services, recipient, {"Subject", "Body"});
        transaction.commit();
    }

    Courier courier(const Answer& answer) {
        return {store, services.now, std::string(email_destination),
                std::make_unique<ScriptedSender>([this, answer](const Message& message) {
                    tried.push_back(message.recipient);
                    return answer(message);
                })};
    }

    Courier courier(Delivery::Outcome outcome) {
        return courier([outcome](const Message&) { return outcome; });
    }

    std::int64_t backlog() { return outbox_backlog(store.read()).messages; }

    std::vector<std::string> tried;
};

TEST_F(Outbox, QueuesNoEmailWithoutAMailServer) {
    services.sends_email = false;
    queue("a@acme.co");
    EXPECT_EQ(backlog(), 0);
}

TEST_F(Outbox, AChangeThatIsRolledBackLeavesNoEventAndNoWebhook) {
    const Domain domain = prove(acme, "acme.co");
    create_webhook_endpoint(acme, "https://hooks.example/");
    const std::size_t events = list_events(acme, {100}).records.size();
    {
        WriteTransaction transaction = store.write();
        record_domain_change(transaction, acme, DomainChange::updated, domain, "test");
        EXPECT_EQ(outbox_backlog(transaction).messages, 1);
    }
    EXPECT_EQ(backlog(), 0);
    EXPECT_EQ(list_events(acme, {100}).records.size(), events);
}

TEST_F(Outbox, RetriesBeginNearASecondAndDoubleUpToAnHour) {
    queue("a@acme.co");
    Courier unlucky = courier(deferred);
    for (Time::duration longest = 1s; tried.size() < 20;
         longest = std::min<Time::duration>(longest * 2, 1h)) {
        unlucky.deliver({});
        const Time next = unlucky.deliver({});
        ASSERT_GE(next - now, longest * 3 / 4);
        ASSERT_LE(next - now, longest);
        now = next;
    }
}

TEST_F(Outbox, ADeferredMessageHoldsUpNoOther) {
    queue("gone@acme.co");
    queue("here@acme.co");
    courier([](const Message& message) {
        return message.recipient == "gone@acme.co" ? deferred : delivered;
    }).deliver({});
    EXPECT_THAT(tried, ElementsAre("gone@acme.co", "here@acme.co"));
    EXPECT_EQ(backlog(), 1);
}

TEST_F(Outbox, OneMessageAtATimeProbesAServerThatIsDown) {
    queue("a@acme.co");
    queue("b@acme.co");
    Courier unlucky = courier(unavailable);
    unlucky.deliver({});
    now = unlucky.deliver({});
    EXPECT_EQ(tried.size(), 1);
    unlucky.deliver({});
    EXPECT_EQ(tried.size(), 2);
}

TEST_F(Outbox, AMessageThatAlwaysFindsTheServerDownLetsAnotherProbe) {
    queue("a@acme.co");
    queue("b@acme.co");
    Courier unlucky = courier([](const Message& message) {
        return message.recipient == "a@acme.co" ? unavailable : delivered;
    });
    // Jitter decides the first turns, until the message's own delay outgrows the longest pause.
    while (backlog() == 2 && tried.size() < 10) {
        now = unlucky.deliver({});
    }
    EXPECT_EQ(backlog(), 1);
}

TEST_F(Outbox, AMessageThatOneSidecarIsSendingIsGivenToNoOther) {
    queue("a@acme.co");
    courier([this](const Message&) {
        now += webhook_timeout;
        courier(delivered).deliver({});
        return delivered;
    }).deliver({});
    EXPECT_EQ(tried.size(), 1);
    EXPECT_EQ(backlog(), 0);
}

TEST_F(Outbox, WhatWasDeliveredWhileTheDatabaseFailedIsNotSentAgain) {
    const auto alter = [this](const char* sql) {
        WriteTransaction transaction = store.write();
        transaction.connection().run_script(sql);
        transaction.commit();
    };
    queue("a@acme.co");
    Courier unlucky = courier([&](const Message&) {
        alter("ALTER TABLE outbox RENAME TO out_of_reach");
        return delivered;
    });
    EXPECT_THROW(unlucky.deliver({}), DatabaseError);
    alter("ALTER TABLE out_of_reach RENAME TO outbox");
    now += outbox_lease;
    unlucky.deliver({});
    EXPECT_EQ(tried.size(), 1);
    EXPECT_EQ(backlog(), 0);
}

TEST_F(Outbox, TheClaimOfASidecarThatDiedRunsOut) {
    queue("a@acme.co");
    WriteTransaction transaction = store.write();
    const Lease lease{ClaimId("dead"), now, now + outbox_lease};
    ASSERT_EQ(claim_messages(transaction, email_destination, lease, 1).size(), 1);
    transaction.commit();

    Courier survivor = courier(delivered);
    now = survivor.deliver({});
    EXPECT_EQ(now, lease.until);
    survivor.deliver({});
    EXPECT_EQ(backlog(), 0);
}

TEST_F(Outbox, AStaleClaimCannotReleaseItsSuccessors) {
    queue("a@acme.co");
    WriteTransaction transaction = store.write();
    const Lease stale{ClaimId("stale"), now, now + 1s};
    const Lease fresh{ClaimId("fresh"), now + 1s, now + 2s};
    ASSERT_EQ(claim_messages(transaction, email_destination, stale, 1).size(), 1);
    const Message message = claim_messages(transaction, email_destination, fresh, 1).at(0);
    release_message(transaction, message, stale.claim, now);
    EXPECT_EQ(next_due_time(transaction, email_destination), fresh.until);
}

TEST_F(Outbox, GivesAMessageUpOnlyAfterFiveDays) {
    queue("old@acme.co");
    now += std::chrono::days(5);
    queue("new@acme.co");
    give_up_old_messages(store, email_destination, now);
    EXPECT_EQ(backlog(), 2);
    give_up_old_messages(store, email_destination, now + 1s);
    courier(delivered).deliver({});
    EXPECT_THAT(tried, ElementsAre("new@acme.co"));
}

TEST(SmtpReplies, OnlyAPermanentFaultOfTheRecipientOrTheMessageIsFinal) {
    using enum SmtpStep;
    const std::vector<std::tuple<SmtpStep, const char*, Delivery::Outcome>> cases{
        {opening, "554 No service here", unavailable},
        {opening, "535 5.7.8 Bad password", unavailable},
        {recipient, "", unavailable},
        {recipient, "421 Closing", unavailable},
        {recipient, "530 Log in first", deferred},
        {recipient, "504 5.5.2 Your name is not fully qualified", deferred},
        {recipient, "450 4.2.0 Greylisted", deferred},
        {recipient, "550 Relay not permitted", deferred},
        {recipient, "553 5.7.1 Not your address", deferred},
        {recipient, "550 5.1.8 Your domain does not exist", deferred},
        {recipient, "550 5.1.1 Unknown in the relay table", refused},
        {recipient, "552 Over quota", refused},
        {recipient, "550", refused},
        {content, "354 Go ahead", unavailable},
        {content, "452 Disk full", deferred},
        {content, "550 The from address does not match a verified Sender Identity", deferred},
        {content, "554 Message rejected: Email address is not verified", deferred},
        {content, "554 5.2.252 SendAsDenied", deferred},
        {content, "550 5.7.26 It fails the domain's DMARC policy", deferred},
        {content, "550 5.7.1 Not authorized for this domain", deferred},
        {content, "554 5.7.1 Looks like spam", refused},
        {content, "552 5.3.4 Too large", refused},
    };
    for (const auto& [step, reply, outcome] : cases) {
        EXPECT_EQ(outcome_of_reply(step, reply), outcome) << reply;
    }
}

std::string mail_with(const std::string& subject, const std::string& body) {
    return format_mail({"", "guard@example.com"},
                       {MessageId("msg_1"), "email", "a@acme.co", subject, body});
}

TEST(MailFormat, ASubjectCannotAddAHeader) {
    EXPECT_THAT(mail_with("Hi\r\nBcc: x@y.z", ""),
                HasSubstr("\r\nSubject: =?UTF-8?B?SGkgIEJjYzogeEB5Lno=?=\r\nMessage-ID:"));
}

TEST(MailFormat, ASubjectThatLooksEncodedIsEncodedAgain) {
    EXPECT_THAT(mail_with("=?UTF-8?Q?x?=", ""), Not(HasSubstr("?Q?")));
}

TEST(MailFormat, AnyTextGivesShortAsciiLines) {
    for (const std::string& text : {std::string(3000, 'x'), std::string("é\r.\r\n\n\0", 8)}) {
        std::istringstream lines(mail_with(text, text));
        for (std::string line; std::getline(lines, line);) {
            EXPECT_THAT(line, testing::MatchesRegex("[ -~]{0,76}\r"));
        }
    }
}

}  // namespace
}  // namespace redirect_guard
