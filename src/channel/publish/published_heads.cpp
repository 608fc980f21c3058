#include <stdexcept>

#include "channel/messages/bases.h"
#include "channel/messages/chain.h"
#include "channel/messages/survey.h"
#include "channel/redis/connector.h"
#include "channel/runtime/channel_limits.h"
#include "redirect_guard/publisher.h"
#include "redirect_guard/table_builder.h"

namespace redirect_guard {
namespace {

PublishedHead published(const SignedHead& head) {
    return {head.head.version,
            std::chrono::sys_time<Milliseconds>(Milliseconds(head.head.confirmed_at)),
            head.installation.id, head.place == common_place};
}

std::optional<SnapshotCounts> count_snapshot(Redis& redis, const SignedHead& head) {
    const Base& base = head.head.base;
    const Chain chain(redis, base.version, head.signer, channel_limits::max_followed_pages,
                      host_clock, head.place);
    std::string bytes;
    for (std::uint64_t index = 0; index < base.chunk_count; ++index) {
        const Result<std::string> chunk = download_chunk(redis, base, index, head.signer);
        if (!chunk) {
            return std::nullopt;
        }
        bytes += *chunk;
    }
    const Result<Table> table = Table::load(bytes);
    if (!table || chain.version() < head.head.version) {
        return std::nullopt;
    }
    const std::string whole = merge(*table, chain.tables());
    return count_records(*Table::load(whole));
}

}  // namespace

std::optional<PublishedHead> read_published_head(const RedisAddress& address) {
    const Flag never;
    Redis redis = Connector(address, host_clock, never).connect();
    const Survey survey = take_survey(redis);
    return survey.heads.empty() ? std::nullopt : std::optional(published(survey.heads.front()));
}

PublishedHeads read_published_heads(const RedisAddress& address, const Installation& own,
                                    const std::optional<PublicKey>& signer) {
    const Flag never;
    Redis redis = Connector(address, host_clock, never).connect();
    const std::int64_t now = host_clock.wall_time();
    PublishedHeads heads;
    for (const SignedHead& head : take_survey(redis).heads) {
        if (is_head_of(head, own, signer, now)) {
            heads.own = heads.own.value_or(published(head));
        } else if (is_company(head, now)) {
            heads.company.push_back(published(head));
        }
    }
    return heads;
}

std::optional<SnapshotCounts> count_published(const RedisAddress& address, InstallationId id) {
    const Flag never;
    Redis redis = Connector(address, host_clock, never).connect();
    for (const SignedHead& head : take_survey(redis).heads) {
        if (head.installation.id == id) {
            return count_snapshot(redis, head);
        }
    }
    return std::nullopt;
}

}  // namespace redirect_guard
