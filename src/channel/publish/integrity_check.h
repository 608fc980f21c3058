#pragma once

#include <cstdint>

#include "channel/messages/messages.h"
#include "channel/redis/redis.h"

namespace redirect_guard {

/// Edges only read, so they cannot report damage in Redis. The publisher looks for it instead,
/// a bounded piece at a time.
class IntegrityCheck {
public:
    /// Whether the next piece of the base, and of the chain, is as an edge needs it.
    bool step(Redis& redis, const Head& head, Place place, const PublicKey& signer,
              const ChannelClock& clock);

private:
    std::uint64_t next_chunk_ = 0;
    Version next_version_ = 0;
};

}  // namespace redirect_guard
