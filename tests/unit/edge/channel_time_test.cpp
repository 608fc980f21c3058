// The channel's rules that depend on time: a real Redis between two ends, each with a fake clock.

#include <gmock/gmock.h>

#include "channel/fetch/fetcher.h"
#include "channel/messages/version_clock.h"
#include "channel/publish/publication.h"
#include "redis_server.h"
#include "sample.h"

namespace redirect_guard {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

constexpr std::int64_t start_time = 1'700'000'000'000;

struct FakeClock : ChannelClock {
    [[nodiscard]] SteadyClock::time_point now() const override { return steady; }
    [[nodiscard]] std::int64_t wall_time() const override { return wall; }

    void pass(Milliseconds time) {
        steady += time;
        wall += time.count();
    }
    /// As an operator or NTP would: no time passes.
    void shift(Milliseconds error) { wall += error.count(); }

    SteadyClock::time_point steady{1h};
    std::int64_t wall = start_time;
};

std::string table_with(int domains, Version version, Version since = 0) {
    TableBuilder builder;
    for (int index = 0; index < domains; ++index) {
        builder.add_domain(domain(std::string(60, 'a') + ".n" + std::to_string(index) + ".co"));
    }
    return std::move(builder).finish(version, since);
}

/// As in the sidecar's database, a version is the time of its commit.
struct Source : SnapshotSource {
    explicit Source(const FakeClock& clock) : clock(clock) {}

    Version version() override { return present; }
    std::string whole() override { return table_with(domains, present); }
    std::optional<Changes> changes_since(Version since) override {
        return Changes{table_with(0, present, since), {present}};
    }
    void advance_past(Version floor) override {
        ++advances;
        if (read_only) {
            throw std::runtime_error("read-only");
        }
        present = std::max({present + 1, floor + 1, version_by_clock(clock)});
    }

    const FakeClock& clock;
    Version present = 1;
    int domains = 1;
    int advances = 0;
    bool read_only = false;
};

class ChannelTime : public testing::Test {
protected:
    void pass(Milliseconds time) {
        sidecar_clock.pass(time);
        edge_clock.pass(time);
    }

    /// Why the edge could not follow Redis; empty if it did.
    std::string look() {
        try {
            fetcher->look();
            return "";
        } catch (const std::runtime_error& error) {
            return error.what();
        }
    }

    void beat() {
        publication.publish();
        ASSERT_EQ(look(), "");
    }

    void replace_fetcher() {
        fetcher.emplace(server.address(), folder, nullptr, log, edge_clock, stop);
    }

    void publish_as_a_stranger() {
        Publication(server.address(), SigningKey::generate(), source, log, sidecar_clock, stop)
            .publish();
    }

    [[nodiscard]] std::int64_t confirmed_at() const {
        return folder.read_status().value().confirmed_at;
    }
    [[nodiscard]] Version held() const { return folder.load(nullptr)->version(); }
    Head head() { return open_head(redis.run(head_query(redis)).text)->head; }

    long long connections() {
        const std::string stats = redis.run({"INFO", "stats"}).text;
        return std::stoll(
            stats.substr(stats.find(':', stats.find("total_connections_received")) + 1));
    }

    RedisServer server;
    Flag stop;
    ChannelLog log = [](Severity, const std::string&) {};
    Redis redis = Connector(server.address(), host_clock, stop).connect();

    FakeClock sidecar_clock;
    Source source{sidecar_clock};
    Publication publication{
        server.address(), SigningKey::generate(), source, log, sidecar_clock, stop};

    FakeClock edge_clock;
    ScratchFolder scratch;
    CacheFolder folder{scratch.path(), {}};
    std::optional<Fetcher> fetcher{std::in_place, server.address(), folder, nullptr,
                                   log,           edge_clock,       stop};
};

TEST_F(ChannelTime, AHeartbeatConfirmsTheSnapshotAsOfWhenItWasSent) {
    beat();
    pass(1s);
    publication.publish();
    pass(700ms);
    EXPECT_EQ(look(), "");
    EXPECT_EQ(confirmed_at(), start_time + 1000);
}

TEST_F(ChannelTime, WithoutHeartbeatsTheSnapshotAges) {
    beat();
    pass(1h);
    EXPECT_EQ(look(), "");
    EXPECT_EQ(confirmed_at(), start_time);
}

TEST_F(ChannelTime, AReplayedHeartbeatTakesNothingBack) {
    beat();
    const std::string old = redis.run(head_query(redis)).text;
    pass(1s);
    beat();
    redis.run({"SET", head_key(redis), old});
    pass(1s);
    EXPECT_EQ(look(), "");
    EXPECT_EQ(confirmed_at(), start_time + 1000);
}

TEST_F(ChannelTime, AHeartbeatFromAFastClockCountsOnceWhileItIsAhead) {
    sidecar_clock.shift(5min);
    beat();
    EXPECT_EQ(confirmed_at(), start_time);
    pass(1min);
    EXPECT_EQ(look(), "");
    replace_fetcher();
    EXPECT_EQ(look(), "");
    EXPECT_EQ(confirmed_at(), start_time);
    beat();
    EXPECT_EQ(confirmed_at(), start_time + 60'000);
}

TEST_F(ChannelTime, AHeartbeatMayLeadByTenMinutes) {
    beat();
    sidecar_clock.shift(10min + 1ms);
    publication.publish();
    EXPECT_THAT(look(), HasSubstr("heartbeat is far in the future"));
    pass(1ms);
    EXPECT_EQ(look(), "");
}

TEST_F(ChannelTime, HeartbeatsCountAfterTheClocksAreSetBack) {
    beat();
    sidecar_clock.shift(-1h);
    edge_clock.shift(-1h);
    beat();
    EXPECT_EQ(confirmed_at(), start_time - 3'600'000);
}

TEST_F(ChannelTime, AVersionMayLeadByTenMinutes) {
    beat();
    const Version before = held();
    sidecar_clock.shift(10min + 1ms);
    source.advance_past(0);
    const Version ahead = publication.publish();
    EXPECT_THAT(look(), HasSubstr("version is far in the future"));
    EXPECT_EQ(held(), before);
    pass(1ms);
    EXPECT_EQ(look(), "");
    EXPECT_EQ(held(), ahead);
}

TEST_F(ChannelTime, AnEdgeConnectsAfreshAfterTenQuietSeconds) {
    beat();
    pass(9s);
    const long long before = connections();
    beat();
    pass(10s - 1ms);
    EXPECT_EQ(look(), "");
    EXPECT_EQ(connections(), before);
    pass(1ms);
    EXPECT_EQ(look(), "");
    EXPECT_GT(connections(), before);
}

TEST_F(ChannelTime, ANewSignerIsBelievedAfterThreeSeconds) {
    beat();
    publish_as_a_stranger();
    EXPECT_THAT(look(), HasSubstr("new signer"));
    pass(3s - 1ms);
    EXPECT_THAT(look(), HasSubstr("new signer"));
    pass(1ms);
    EXPECT_EQ(look(), "");
    EXPECT_EQ(held(), source.present);
}

TEST_F(ChannelTime, ANewSignerAlsoWaitsOutTheLeadOfItsVersion) {
    beat();
    sidecar_clock.shift(1min);
    publish_as_a_stranger();
    EXPECT_THAT(look(), HasSubstr("new signer"));
    pass(59s);
    EXPECT_THAT(look(), HasSubstr("new signer"));
    pass(2s);
    EXPECT_EQ(look(), "");
}

TEST_F(ChannelTime, ALargeDownloadThatFailedIsNotRepeatedAtOnce) {
    source.domains = 8000;
    publication.publish();
    const Base base = head().base;
    ASSERT_EQ(base.chunk_count, 2U);
    const std::string chunk = redis.run({"HGET", base.key(redis), "1"}).text;
    redis.run({"HDEL", base.key(redis), "1"});
    EXPECT_THAT(look(), HasSubstr("missing or damaged"));
    redis.run({"HSET", base.key(redis), "1", chunk});
    pass(499ms);
    EXPECT_THAT(look(), HasSubstr("missing or damaged"));
    pass(501ms);
    EXPECT_EQ(look(), "");
}

TEST_F(ChannelTime, APublisherTakesANewVersionAtItsStartAndOnceMoreAfterTenMinutes) {
    const Version first = publication.publish();
    pass(10min - 1ms);
    EXPECT_EQ(publication.publish(), first);
    pass(1ms);
    const Version second = publication.publish();
    EXPECT_GT(second, first);
    pass(24h);
    EXPECT_EQ(publication.publish(), second);
}

TEST_F(ChannelTime, AReadOnlyDatabaseIsAskedForAVersionEveryFiveSeconds) {
    source.read_only = true;
    beat();
    const int before = source.advances;
    pass(5s - 1ms);
    beat();
    EXPECT_EQ(source.advances, before);
    pass(1ms);
    beat();
    EXPECT_EQ(source.advances, before + 1);
}

TEST(Holdoff, GrowsToAMinuteButNoFurtherThanTheWasteDeserves) {
    FakeClock clock;
    Holdoff holdoff(clock);
    const auto failure = std::make_exception_ptr(std::runtime_error("full"));
    holdoff.fail(failure, channel_limits::chunk_bytes - 1);
    EXPECT_NO_THROW(holdoff.check());

    for (int attempt = 0; attempt < 10; ++attempt) {
        holdoff.fail(failure, 1000 * channel_limits::chunk_bytes);
    }
    clock.pass(29s);
    EXPECT_THROW(holdoff.check(), std::runtime_error);
    clock.pass(31s);
    EXPECT_NO_THROW(holdoff.check());

    holdoff.fail(failure, 2 * channel_limits::chunk_bytes);
    clock.pass(2s - 1ms);
    EXPECT_THROW(holdoff.check(), std::runtime_error);
    clock.pass(1ms);
    EXPECT_NO_THROW(holdoff.check());
}

}  // namespace
}  // namespace redirect_guard
