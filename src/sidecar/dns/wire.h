#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sidecar/operations/resolver.h"

namespace redirect_guard {

inline constexpr std::size_t max_dns_message_bytes = 65535;

// Names here are in lower case, with a final dot.

struct DnsReply {
    struct Record {
        std::string owner;
        std::string data;
    };

    /// `records` for any NOERROR reply that speaks for the name, even with none.
    DnsStatus status = DnsStatus::records;
    std::string failure;
    /// Of the type asked for, under whatever name.
    std::vector<Record> records;
    /// CNAME records.
    std::vector<Record> aliases;
    std::chrono::seconds negative_lifetime{};
};

/// One question with a random ID, in the format of RFC 1035.
class DnsQuery {
public:
    /// Nothing if no such name can exist, as when it is too long.
    static std::optional<DnsQuery> make(const std::string& name, RecordType type);

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] std::string_view bytes() const { return bytes_; }

    /// Looks at the header alone, since what follows may be cut anywhere.
    [[nodiscard]] bool is_truncated_reply(std::string_view message) const;
    /// Nothing unless `message` is a whole reply with this query's ID and question.
    [[nodiscard]] std::optional<DnsReply> read_reply(std::string_view message) const;

private:
    DnsQuery() = default;

    [[nodiscard]] bool is_reply(std::string_view message) const;

    std::string name_;
    RecordType type_ = RecordType::txt;
    std::string bytes_;
};

}  // namespace redirect_guard
