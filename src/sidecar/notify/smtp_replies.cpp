#include "sidecar/notify/smtp_replies.h"

#include <algorithm>
#include <array>
#include <string>

#include "sidecar/base/text.h"

namespace redirect_guard {
namespace {

constexpr int server_closing = 421;
/// The server does not follow our commands (50z), or wants TLS or a login (53z, from RFC 3207 and
/// RFC 4954). One odd address can draw these too, so they must not hold back other messages.
constexpr std::array codes_of_the_set_up{500, 502, 503, 504, 530, 534, 535, 538};
constexpr std::size_t code_digits = 3;

/// Many servers keep their objection to the client or the sender until RCPT TO.
bool blames_the_sender(std::string_view reply) {
    const std::string text = lower_case(reply.substr(std::min(code_digits + 1, reply.size())));
    if (text.starts_with("5.")) {
        // RFC 3463: policy, such as a refusal to relay; and a bad sender's address.
        return text.starts_with("5.7.") || text.starts_with("5.1.7 ") || text.starts_with("5.1.8 ");
    }
    return std::ranges::any_of(std::array{"relay", "sender", "authenticat"}, [&](const char* word) {
        return text.find(word) != std::string::npos;
    });
}

}  // namespace

Delivery::Outcome outcome_of_reply(SmtpStep step, std::string_view reply) {
    const int code = parse_number<int>(reply.substr(0, code_digits)).value_or(0);
    const bool permanent = code / 100 == 5;
    if (step == SmtpStep::opening || (code / 100 != 4 && !permanent) || code == server_closing) {
        return Delivery::Outcome::unavailable;
    }
    if (!permanent || std::ranges::count(codes_of_the_set_up, code) > 0 ||
        (step == SmtpStep::recipient && blames_the_sender(reply))) {
        return Delivery::Outcome::deferred;
    }
    return Delivery::Outcome::refused;
}

}  // namespace redirect_guard
