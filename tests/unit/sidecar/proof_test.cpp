#include "sidecar/domains/proof.h"

#include <gmock/gmock.h>

#include <map>

namespace redirect_guard {
namespace {

const ProofRecord record("guard", DomainName("example.com"), ChallengeToken("0123abcd"));

DnsAnswer having(std::vector<std::string> records) {
    return {DnsStatus::records, std::move(records)};
}

ProofOutcome outcome_of(const std::vector<DnsAnswer>& answers, unsigned quorum) {
    return judge_answers(answers, record, quorum).outcome;
}

struct OneZone : Resolver {
    std::vector<DnsAnswer> look_up(std::string_view name, RecordType /*type*/) override {
        ++look_ups;
        const auto found = records.find(std::string(name));
        return {found == records.end() ? DnsAnswer{DnsStatus::no_such_name}
                                       : having({found->second})};
    }

    std::map<std::string, std::string> records;
    int look_ups = 0;
};

TEST(Proof, TheRecordIsNamedAfterTheLabel) {
    EXPECT_EQ(record.host, "_guard-verification");
    EXPECT_EQ(record.name, "_guard-verification.example.com");
    EXPECT_EQ(record.value, "guard-verification=0123abcd");
}

TEST(Proof, OnlyBlanksAndOnePairOfQuotesAreForgiven) {
    EXPECT_EQ(outcome_of({having({" \"" + record.value + "\"\t"})}, 1), ProofOutcome::found);
    for (const std::string& text :
         {"\"\"" + record.value + "\"\"", '"' + record.value, record.value + '\0',
          std::string("guard-verification=0123ABCD"), std::string("\""), std::string()}) {
        EXPECT_EQ(outcome_of({having({text})}, 1), ProofOutcome::missing) << text;
    }
}

TEST(Proof, TheQuorumCountsResolversAndNotRecords) {
    const DnsAnswer twice = having({record.value, record.value + ' '});
    EXPECT_EQ(outcome_of({twice, {DnsStatus::no_data}}, 2), ProofOutcome::missing);
    EXPECT_EQ(outcome_of({twice, twice}, 2), ProofOutcome::found);
}

TEST(Proof, TroubleAtAResolverIsNeverAMiss) {
    for (const DnsStatus trouble :
         {DnsStatus::server_failure, DnsStatus::refused, DnsStatus::unreachable}) {
        EXPECT_EQ(outcome_of({{trouble}}, 1), ProofOutcome::unknown);
        EXPECT_EQ(outcome_of({{trouble}, having({record.value})}, 2), ProofOutcome::unknown);
        EXPECT_EQ(outcome_of({{trouble}, {DnsStatus::no_such_name}}, 1), ProofOutcome::missing);
        EXPECT_EQ(judge_answers({{trouble}}, record, 1).server_failure,
                  trouble == DnsStatus::server_failure);
    }
}

TEST(Proof, ARecheckIsAMissOnlyIfNoResolverHasTheRecordAndAQuorumSaysSo) {
    const DnsAnswer has = having({record.value});
    const DnsAnswer lacks{DnsStatus::no_such_name};
    const DnsAnswer fails{DnsStatus::server_failure};
    EXPECT_EQ(judge_recheck({lacks, lacks, fails}, record, 2).outcome, ProofOutcome::missing);
    EXPECT_EQ(judge_recheck({lacks, has, has}, record, 2).outcome, ProofOutcome::found);
    EXPECT_EQ(judge_recheck({lacks, lacks, has}, record, 2).outcome, ProofOutcome::unknown);
    EXPECT_EQ(judge_recheck({lacks, fails}, record, 2).outcome, ProofOutcome::unknown);
    EXPECT_TRUE(judge_recheck({lacks, fails}, record, 2).server_failure);
    EXPECT_FALSE(judge_recheck({lacks, fails, has}, record, 2).server_failure);
}

TEST(Proof, EachUsualSlipIsNamed) {
    const std::vector<std::pair<std::vector<std::string>, std::string_view>> cases{
        {{"“" + record.value + "”"}, "curly_quotes"},
        {{record.value + 'x'}, "extra_characters"},
        {{"0123abcd", "other"}, "incomplete_value"},
        {{"guard-verification=0123"}, "incomplete_value"},
        {{"abcd", "guard-verification=0123"}, "split_record"},
        {{"guard-verification=ffff"}, "old_token"},
        {{"v=spf1 -all"}, "record_not_found"},
    };
    for (const auto& [records, reason] : cases) {
        EXPECT_EQ(judge_answers({having(records)}, record, 1).reason, reason);
    }
}

TEST(Proof, TheHintSaysHowLongANegativeAnswerIsCached) {
    const DnsAnswer cached{DnsStatus::no_such_name, {}, {}, std::chrono::seconds(1800)};
    EXPECT_THAT(judge_answers({cached}, record, 1).hint, testing::HasSubstr("30 minutes"));
}

TEST(Proof, WhatIsReportedIsBoundedButEveryRecordCounts) {
    std::vector<std::string> records;
    while (records.size() < 2 * max_reported_records) {
        records.push_back(std::to_string(records.size()) + std::string(1000, 'x'));
    }
    records.push_back(record.value);
    const Proof proof = judge_answers({having(records)}, record, 1);
    EXPECT_EQ(proof.outcome, ProofOutcome::found);
    ASSERT_EQ(proof.found.size(), max_reported_records);
    EXPECT_EQ(proof.found.front().size(), max_reported_record_bytes);
}

TEST(Proof, OnlyADiagnosisLooksElsewhereAndWhatItFindsProvesNothing) {
    OneZone zone;
    zone.records["example.com"] = record.value;
    EXPECT_EQ(check_proof(zone, record, 1).reason, "record_not_found");
    EXPECT_EQ(zone.look_ups, 1);
    const Proof proof = diagnose_proof(zone, record, 1);
    EXPECT_EQ(proof.reason, "record_at_apex");
    EXPECT_EQ(proof.outcome, ProofOutcome::missing);
}

}  // namespace
}  // namespace redirect_guard
