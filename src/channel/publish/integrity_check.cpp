#include "channel/publish/integrity_check.h"

#include "channel/messages/bases.h"
#include "channel/messages/chain.h"
#include "channel/runtime/channel_limits.h"

namespace redirect_guard {

bool IntegrityCheck::step(Redis& redis, const Head& head, Place place, const PublicKey& signer,
                          const ChannelClock& clock) {
    const Base& base = head.base;
    const auto chunks = static_cast<std::uint64_t>(redis.run({"HLEN", base.key(redis)}).integer);
    if (chunks != base.chunk_count ||
        !download_chunk(redis, base, next_chunk_++ % chunks, signer)) {
        return false;
    }
    const Version from = std::max(next_version_, base.version);
    const Chain chain(redis, from, signer, channel_limits::checked_pages_per_beat, clock, place);
    const bool at_end = chain.version() >= head.version;
    next_version_ = at_end ? 0 : chain.version();
    // Strays past the head break no chain, but every edge would read them all at every look.
    return !chain.has_strays() && (at_end || chain.version() > from);
}

}  // namespace redirect_guard
