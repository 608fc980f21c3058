#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "channel/redis/redis.h"
#include "redirect_guard/installation.h"
#include "redirect_guard/result.h"
#include "redirect_guard/signing.h"
#include "redirect_guard/table.h"

// What Redis holds. Every value is an envelope, with its signer and signature, and then a payload.
namespace redirect_guard {

/// Where a head and its updates are kept: in the common place, or under an installation's name.
using Place = InstallationId;
inline constexpr Place common_place = InstallationId::unnamed;

inline std::string key_in(const Redis& redis, Place place, const std::string& name) {
    return redis.key(place == common_place ? name : name + ":" + to_string(place));
}
/// A string, holding the `Head`.
inline std::string head_key(const Redis& redis, Place place = common_place) {
    return key_in(redis, place, "head");
}
/// A sorted set of updates, each scored by the version that it leads to.
inline std::string updates_key(const Redis& redis, Place place = common_place) {
    return key_in(redis, place, "updates");
}
/// A string: the IDs of the installations that have a place of their own.
inline std::string roster_key(const Redis& redis) {
    return redis.key("roster");
}
/// A stream of the edges' reports to one installation. They are not signed.
inline std::string feedback_key(const Redis& redis, InstallationId installation) {
    return redis.key("feedback:" + to_string(installation));
}
/// Followed by a base's ID.
inline std::string base_key_prefix(const Redis& redis) {
    return redis.key("base:");
}
/// Never exists. Setting it only if it does shows whether Redis takes writes.
inline std::string probe_key(const Redis& redis) {
    return redis.key("probe");
}
/// Carries the version's number whenever the head is written, as a prompt to look.
inline constexpr const char* notice_channel = "redirect-guard:version";

/// A whole table, cut into chunks.
struct Base {
    std::uint64_t id;
    Version version;
    std::uint64_t chunk_count;

    /// A hash from index to chunk.
    [[nodiscard]] std::string key(const Redis& redis) const {
        return base_key_prefix(redis) + std::to_string(id);
    }
};

/// Says what is current. It is written again every second, as the heartbeat.
struct Head {
    Version version;
    /// When the database was seen at `version`, in milliseconds since 1970.
    std::int64_t confirmed_at;
    Base base;
    /// Of the updates since the base.
    std::uint64_t chain_updates;
    std::uint64_t chain_bytes;
};

struct SignedHead {
    Head head;
    PublicKey signer;
    Installation installation{};
    /// When the operator called every edge to this installation, in milliseconds since 1970; or 0.
    std::int64_t replaced_at = 0;
    Place place = common_place;
};

/// Reads the head's value, which is empty if there is none.
Command head_query(const Redis& redis, Place place = common_place);

/// Whether a value was refused because another release wrote it.
bool is_unknown_format(const Problem& problem);

std::string sign_head(const Head& head, const SigningKey& key,
                      const Installation& installation = {}, std::int64_t replaced_at = 0);
std::string sign_chunk(const Base& base, std::uint64_t index, std::string_view bytes,
                       const SigningKey& key);
/// `versions` are those of the transactions that the table covers.
std::string sign_update(std::string_view table, std::span<const Version> versions,
                        const SigningKey& key);

/// The signature is checked against the signer that the value names: the caller decides on trust.
Result<SignedHead> open_head(std::string_view value);

/// The bytes of this very chunk, within `value`.
Result<std::string_view> open_chunk(std::string_view value, const Base& base, std::uint64_t index,
                                    const PublicKey& signer);

/// The table within `value`, if it is an update that leads on from version `from`.
Result<Table> open_update(std::string_view value, Version from, const PublicKey& signer);

}  // namespace redirect_guard
