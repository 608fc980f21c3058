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

/// RFC 3463 and RFC 7372: a bad sender's address, and policy, such as a refusal to relay.
constexpr std::array statuses_of_the_set_up{"5.1.7 ", "5.1.8 ", "5.7."};
/// After DATA, these two are what a spam filter says as well.
constexpr std::array vague_statuses{"5.7.0 ", "5.7.1 "};
constexpr std::array words_of_the_set_up{"relay", "send", "authenticat", "authoriz",
                                         "not verified"};

/// Many servers keep their objection to the client or the sender until RCPT TO, and hosted ones
/// until they have seen the From header.
bool blames_the_sender(SmtpStep step, std::string_view reply) {
    const std::string text = lower_case(reply.substr(std::min(smtp_code_digits + 1, reply.size())));
    const auto leads = [&](const char* status) { return text.starts_with(status); };
    const auto occurs = [&](const char* word) { return text.find(word) != std::string::npos; };
    if (step == SmtpStep::recipient && leads("5.")) {
        return std::ranges::any_of(statuses_of_the_set_up, leads);
    }
    return std::ranges::any_of(words_of_the_set_up, occurs) ||
           (std::ranges::any_of(statuses_of_the_set_up, leads) &&
            std::ranges::none_of(vague_statuses, leads));
}

}  // namespace

Delivery::Outcome outcome_of_reply(SmtpStep step, std::string_view reply) {
    const int code = parse_number<int>(reply.substr(0, smtp_code_digits)).value_or(0);
    const bool permanent = code / 100 == 5;
    if (step == SmtpStep::opening || (code / 100 != 4 && !permanent) || code == server_closing) {
        return Delivery::Outcome::unavailable;
    }
    if (!permanent || std::ranges::count(codes_of_the_set_up, code) > 0 ||
        blames_the_sender(step, reply)) {
        return Delivery::Outcome::deferred;
    }
    return Delivery::Outcome::refused;
}

}  // namespace redirect_guard
