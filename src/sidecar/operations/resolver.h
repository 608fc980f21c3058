#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace redirect_guard {

/// The values are the types' numbers on the wire.
enum class RecordType : std::uint8_t { a = 1, txt = 16, aaaa = 28 };

enum class DnsStatus : std::uint8_t {
    records,
    /// NXDOMAIN.
    no_such_name,
    no_data,
    /// SERVFAIL, or aliases without end: the resolver works, and the zone does not.
    server_failure,
    /// REFUSED, or any other code by which the resolver declines.
    refused,
    /// No reply in time, or none that answers the question.
    unreachable,
};

/// What one resolver says of a name, after its aliases are followed.
struct DnsAnswer {
    DnsStatus status = DnsStatus::unreachable;
    /// A TXT record's strings joined, which may be any bytes; or an address as text.
    std::vector<std::string> records = {};
    /// What went wrong, in a few words.
    std::string failure = {};
    /// How long the resolver may go on saying that there is nothing; 0 if it did not tell.
    std::chrono::seconds negative_lifetime{};
};

class Resolver {
public:
    virtual ~Resolver() = default;

    /// Asks every resolver at once, and returns one answer for each, in the configured order.
    /// It blocks for at most `dns.timeout`, and may be called from many threads.
    virtual std::vector<DnsAnswer> look_up(std::string_view name, RecordType type) = 0;

    /// For shutting down: look-ups under way, and all later ones, end soon as `unreachable`.
    virtual void abandon_look_ups() {}
};

}  // namespace redirect_guard
