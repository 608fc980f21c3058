#pragma once

#include <cstddef>
#include <list>
#include <string>
#include <vector>

#include "channel/messages/messages.h"
#include "channel/redis/redis.h"
#include "redirect_guard/signing.h"
#include "redirect_guard/table.h"

namespace redirect_guard {

/// The updates that lead on from one version, as far as Redis has them unbroken.
class Chain {
public:
    /// Values that are damaged, foreign, out of place or far in the future are passed over.
    Chain(Redis& redis, Version from, const PublicKey& signer, std::size_t max_pages,
          const ChannelClock& clock, Place place);
    Chain(const Chain&) = delete;
    Chain& operator=(const Chain&) = delete;

    /// Oldest first.
    [[nodiscard]] const std::vector<Table>& tables() const { return tables_; }
    /// The version that they lead to.
    [[nodiscard]] Version version() const { return version_; }
    /// Why they lead no further, should that be short of the head.
    [[nodiscard]] const std::string& obstacle() const { return obstacle_; }
    /// Whether any value was passed over.
    [[nodiscard]] bool has_strays() const { return has_strays_; }
    /// How much was read from Redis.
    [[nodiscard]] std::size_t bytes() const { return bytes_; }

private:
    void offer(std::string value, const PublicKey& signer, const ChannelClock& clock);

    Version version_;
    std::string obstacle_ = "an update is missing or damaged";
    bool has_strays_ = false;
    std::size_t bytes_ = 0;
    std::list<std::string> values_;
    std::vector<Table> tables_;
};

}  // namespace redirect_guard
