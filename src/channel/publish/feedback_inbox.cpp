#include "redirect_guard/feedback_inbox.h"

#include <algorithm>
#include <charconv>
#include <utility>

#include "channel/messages/messages.h"
#include "channel/redis/connector.h"
#include "channel/runtime/channel_limits.h"

namespace redirect_guard {
namespace {

std::optional<std::uint64_t> stream_number(std::string_view text) {
    std::uint64_t number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    return error == std::errc{} && end == text.end() ? std::optional(number) : std::nullopt;
}

/// Dates a stream's entries by this host's clock, however wrong Redis's is.
class EntryDating {
public:
    /// `time` is the reply to TIME: seconds and microseconds.
    explicit EntryDating(const Reply& time)
        : redis_now_(std::chrono::seconds(stream_number(time.elements.at(0).text).value_or(0)) +
                     Milliseconds(stream_number(time.elements.at(1).text).value_or(0) / 1000)) {}

    [[nodiscard]] bool is_far_ahead(InboxPosition position) const {
        return std::cmp_greater(position.milliseconds,
                                (redis_now_ + channel_limits::max_inbox_lead).count());
    }

    [[nodiscard]] std::chrono::sys_time<Milliseconds> time_of(InboxPosition position) const {
        Milliseconds time(position.milliseconds);
        if (std::chrono::abs(now_ - redis_now_) > channel_limits::ignored_inbox_skew) {
            time += now_ - redis_now_;
        }
        return std::chrono::sys_time<Milliseconds>(std::min(time, now_));
    }

private:
    Milliseconds redis_now_;
    Milliseconds now_{host_clock.wall_time()};
};

std::string take_report_field(std::vector<Reply>& fields) {
    for (std::size_t index = 0; index + 1 < fields.size(); index += 2) {
        if (fields[index].text == "report") {
            return std::move(fields[index + 1].text);
        }
    }
    return {};
}

InboxPage inbox_page_of(std::vector<Reply>& entries, const EntryDating& dating) {
    InboxPage page;
    for (Reply& entry : entries) {
        const auto position = InboxPosition::parse(entry.elements.at(0).text);
        if (!position || dating.is_far_ahead(*position)) {
            // Redis gives every later entry a higher ID still, so none would have a true time.
            page.damage = "an entry is dated in the future";
            return page;
        }
        page.entries.push_back({*position, dating.time_of(*position),
                                take_report_field(entry.elements.at(1).elements)});
    }
    page.full = entries.size() == channel_limits::inbox_entries_per_page;
    return page;
}

InboxPage read_inbox_page(Redis& redis, const std::string& key, InboxPosition after,
                          Milliseconds patience) {
    Command command{"XREAD", "COUNT", std::to_string(channel_limits::inbox_entries_per_page)};
    if (patience.count() > 0) {
        command.insert(command.end(), {"BLOCK", std::to_string(patience.count())});
    }
    command.insert(command.end(), {"STREAMS", key, after.text()});
    std::vector<Reply> replies = redis.run_all({command, {"TIME"}, {"XLEN", key}});
    if (replies[2].nil) {
        return {.entries = {}, .damage = "its key holds something else"};
    }
    if (replies[0].elements.empty()) {
        return {};
    }
    return inbox_page_of(replies[0].elements[0].elements.at(1).elements, EntryDating(replies[1]));
}

}  // namespace

std::optional<InboxPosition> InboxPosition::parse(std::string_view text) {
    const std::size_t dash = text.find('-');
    const auto time = stream_number(text.substr(0, dash));
    const auto count = dash == text.npos ? std::nullopt : stream_number(text.substr(dash + 1));
    return time && count ? std::optional(InboxPosition{*time, *count}) : std::nullopt;
}

std::string InboxPosition::text() const {
    return std::to_string(milliseconds) + '-' + std::to_string(serial);
}

class FeedbackInbox::Implementation {
public:
    Implementation(RedisAddress address, InstallationId installation)
        : installation_(installation), connector_(std::move(address), host_clock, stop_) {}

    /// Calls `use` with a connection and the stream's key.
    template <typename Use>
    auto with_stream(Use use) {
        try {
            if (!redis_ || connector_.has_moved(*redis_)) {
                redis_.emplace(connector_.connect());
            }
            return use(*redis_, feedback_key(*redis_, installation_));
        } catch (const std::exception& error) {
            redis_.reset();
            const auto* const reply = dynamic_cast<const ErrorReply*>(&error);
            throw InboxUnavailable(error.what(), reply != nullptr && reply->is_forbidden());
        }
    }

    /// For a connection on which a reply was left half read.
    void disconnect() { redis_.reset(); }
    void interrupt() { stop_.raise(); }

private:
    const InstallationId installation_;
    Flag stop_;
    Connector connector_;
    std::optional<Redis> redis_;
};

FeedbackInbox::FeedbackInbox(RedisAddress address, InstallationId installation)
    : implementation_(std::make_unique<Implementation>(std::move(address), installation)) {}

FeedbackInbox::~FeedbackInbox() = default;

InboxPage FeedbackInbox::read(InboxPosition after, Milliseconds patience) {
    return implementation_->with_stream([&](Redis& redis, const std::string& key) -> InboxPage {
        try {
            return read_inbox_page(redis, key, after, patience);
        } catch (const OversizedReply&) {
            implementation_->disconnect();
            return {.entries = {}, .damage = "its entries are far larger than any report"};
        }
    });
}

void FeedbackInbox::remove(const std::vector<InboxPosition>& positions) {
    implementation_->with_stream([&](Redis& redis, const std::string& key) {
        // By name and not by age, since the stream may have begun afresh with lower IDs.
        Command command{"XDEL", key};
        for (const InboxPosition& position : positions) {
            command.push_back(position.text());
        }
        redis.run(command);
    });
}

void FeedbackInbox::discard() {
    implementation_->with_stream([](Redis& redis, const std::string& key) {
        redis.run({"UNLINK", key});
    });
}

void FeedbackInbox::interrupt() {
    implementation_->interrupt();
}

}  // namespace redirect_guard
