#pragma once

#include <chrono>
#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/installation.h"
#include "redirect_guard/redis_address.h"

namespace redirect_guard {

/// The ID of an entry in a Redis stream.
struct InboxPosition {
    [[nodiscard]] static std::optional<InboxPosition> parse(std::string_view text);
    [[nodiscard]] std::string text() const;

    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the generated comparison
    auto operator<=>(const InboxPosition&) const = default;

    /// Since 1970, by Redis's clock.
    std::uint64_t milliseconds = 0;
    std::uint64_t serial = 0;
};

struct InboxEntry {
    InboxPosition position;
    /// By this host's clock, and never in the future.
    std::chrono::sys_time<std::chrono::milliseconds> time;
    /// Unchecked. Empty if the entry has none.
    std::string report;
};

struct InboxPage {
    std::vector<InboxEntry> entries;
    /// Whether more may be waiting.
    bool full = false;
    /// Why the stream cannot go on after these entries, and must be discarded; or empty.
    std::string_view damage;
};

/// Redis cannot be reached, or will not serve. The next call connects afresh.
struct InboxUnavailable : std::runtime_error {
    InboxUnavailable(const std::string& cause, bool forbidden)
        : std::runtime_error(cause), forbidden(forbidden) {}

    /// An ACL or `rename-command` withholds a command.
    bool forbidden;
};

/// The sidecar's end of the stream in which edges leave their reports. One thread uses it, and any
/// may call `interrupt`. The other methods throw `InboxUnavailable`.
class FeedbackInbox {
public:
    FeedbackInbox(RedisAddress address, InstallationId installation);
    ~FeedbackInbox();
    FeedbackInbox(const FeedbackInbox&) = delete;
    FeedbackInbox& operator=(const FeedbackInbox&) = delete;

    /// The oldest entries after a position. If there is none, it waits up to `patience` for one.
    [[nodiscard]] InboxPage read(InboxPosition after, std::chrono::milliseconds patience = {});
    /// In one step.
    void remove(const std::vector<InboxPosition>& positions);
    /// Deletes the stream, so that its IDs start afresh.
    void discard();

    /// Ends the present call, and fails all later ones.
    void interrupt();

private:
    class Implementation;
    std::unique_ptr<Implementation> implementation_;
};

}  // namespace redirect_guard
