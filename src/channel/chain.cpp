#include "channel/chain.h"

#include "channel/channel_limits.h"
#include "channel/messages.h"

namespace redirect_guard {

Chain::Chain(Redis& redis, Version from, const PublicKey& signer, std::size_t max_pages)
    : version_(from) {
    constexpr std::size_t page_size = channel_limits::updates_per_page;
    std::size_t passed_over = 0;
    for (std::size_t page = 0; page < max_pages; ++page) {
        const Version start = version_;
        Reply reply = redis.run({"ZRANGEBYSCORE", updates_key, "(" + std::to_string(start), "+inf",
                                 "LIMIT", std::to_string(passed_over), std::to_string(page_size)});
        for (Reply& element : reply.elements) {
            const std::string& value = values_.emplace_back(std::move(element.text));
            if (const auto table = open_update(value, version_, signer)) {
                tables_.push_back(*table);
                version_ = table->version();
            } else {
                values_.pop_back();
            }
        }
        if (reply.elements.size() < page_size) {
            return;
        }
        passed_over = version_ == start ? passed_over + page_size : 0;
    }
}

}  // namespace redirect_guard
