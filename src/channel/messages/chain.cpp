#include "channel/messages/chain.h"

#include "channel/messages/messages.h"
#include "channel/messages/version_clock.h"
#include "channel/runtime/channel_limits.h"

namespace redirect_guard {

Chain::Chain(Redis& redis, Version from, const PublicKey& signer, std::size_t max_pages,
             const ChannelClock& clock, Place place)
    : version_(from) {
    constexpr std::size_t page_size = channel_limits::updates_per_page;
    std::size_t passed_over = 0;
    for (std::size_t page = 0; page < max_pages; ++page) {
        const Version start = version_;
        Reply reply =
            redis.run({"ZRANGEBYSCORE", updates_key(redis, place), "(" + std::to_string(start),
                       "+inf", "LIMIT", std::to_string(passed_over), std::to_string(page_size)});
        for (Reply& element : reply.elements) {
            offer(std::move(element.text), signer, clock);
        }
        if (reply.elements.size() < page_size) {
            return;
        }
        passed_over = version_ == start ? passed_over + page_size : 0;
    }
}

void Chain::offer(std::string value, const PublicKey& signer, const ChannelClock& clock) {
    bytes_ += value.size();
    const auto table = open_update(values_.emplace_back(std::move(value)), version_, signer);
    if (table && !is_far_ahead(table->version(), version_, clock)) {
        tables_.push_back(*table);
        version_ = table->version();
        return;
    }
    if (!table && is_unknown_format(table.problem())) {
        obstacle_ = table.problem().message;
    }
    has_strays_ = true;
    values_.pop_back();
}

}  // namespace redirect_guard
