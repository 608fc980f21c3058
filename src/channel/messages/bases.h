#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "channel/messages/messages.h"
#include "channel/redis/redis.h"

namespace redirect_guard {

/// Puts a whole table into Redis, where it expires unless a head comes to name it.
Base upload_base(Redis& redis, const std::string& table, const SigningKey& key);

/// A problem if the chunk is missing or is not what `signer` put there.
Result<std::string> download_chunk(Redis& redis, const Base& base, std::uint64_t index,
                                   const PublicKey& signer);

/// For when the head that named them was lost or overwritten. A base that is in use after all loses
/// its expiry at the next heartbeat.
void expire_other_bases(Redis& redis, const std::vector<Base>& kept);

}  // namespace redirect_guard
