#include "channel/messages/bases.h"

#include <algorithm>

#include "channel/runtime/channel_limits.h"
#include "snapshot/format.h"

namespace redirect_guard {

Base upload_base(Redis& redis, const std::string& table, const SigningKey& key) {
    using channel_limits::chunk_bytes;
    // The checksum covers the version and a random seed, so no two uploads share an ID.
    const auto header = read_as<TableHeader>(table.data());
    const Base base{header.checksum, header.version,
                    (table.size() + chunk_bytes - 1) / chunk_bytes};
    const std::string lifetime = std::to_string(channel_limits::unfinished_base_lifetime.count());
    try {
        for (std::uint64_t index = 0; index < base.chunk_count; ++index) {
            const auto bytes = std::string_view(table).substr(index * chunk_bytes, chunk_bytes);
            redis.run_all({{"HSET", base.key(redis), std::to_string(index),
                            sign_chunk(base, index, bytes, key)},
                           {"EXPIRE", base.key(redis), lifetime}});
        }
    } catch (const RedisError&) {
        // If Redis is out of memory, what was written would keep it so.
        redis.send({{"UNLINK", base.key(redis)}});
        throw;
    }
    return base;
}

void expire_other_bases(Redis& redis, const std::vector<Base>& kept) {
    constexpr long long never_expires = -1;
    const std::string lifetime = std::to_string(channel_limits::replaced_base_lifetime.count());
    std::string cursor = "0";
    for (std::size_t page = 0; page < channel_limits::max_scanned_pages; ++page) {
        const Reply reply = redis.run({"SCAN", cursor, "MATCH", base_key_prefix(redis) + "*",
                                       "COUNT", std::to_string(channel_limits::keys_per_scan)});
        for (const Reply& key : reply.elements.at(1).elements) {
            const auto is_this = [&](const Base& base) { return base.key(redis) == key.text; };
            if (std::ranges::none_of(kept, is_this) &&
                redis.run({"TTL", key.text}).integer == never_expires) {
                redis.run({"EXPIRE", key.text, lifetime});
            }
        }
        cursor = reply.elements.at(0).text;
        if (cursor == "0") {
            return;
        }
    }
}

Result<std::string> download_chunk(Redis& redis, const Base& base, std::uint64_t index,
                                   const PublicKey& signer) {
    const Reply reply = redis.run({"HGET", base.key(redis), std::to_string(index)});
    const auto bytes = open_chunk(reply.text, base, index, signer);
    if (!bytes) {
        return bytes.problem();
    }
    return std::string(*bytes);
}

}  // namespace redirect_guard
