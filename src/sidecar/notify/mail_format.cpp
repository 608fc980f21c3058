#include "sidecar/notify/mail_format.h"

#include <algorithm>

#include "sidecar/base/encoding.h"

namespace redirect_guard {
namespace {

/// RFC 5322, 2.1.1.
constexpr std::size_t max_line_bytes = 998;
/// Encoded, and after a field's name, these keep a line within RFC 2047's 76 characters.
constexpr std::size_t bytes_per_encoded_word = 39;
constexpr std::size_t bytes_per_base64_line = 57;
constexpr std::size_t max_plain_header_bytes = 400;

bool is_plain(std::string_view text) {
    return std::ranges::all_of(text, [](char letter) { return letter >= ' ' && letter <= '~'; });
}

bool continues_a_character(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

/// RFC 2047. Each word holds whole characters.
std::string encoded_words(std::string text) {
    // Some readers would act on a line break even after decoding it.
    std::ranges::replace_if(
        text, [](char byte) { return static_cast<unsigned char>(byte) < ' '; }, ' ');
    std::string words;
    for (std::string_view rest = text; !rest.empty();) {
        std::size_t size = std::min(rest.size(), bytes_per_encoded_word);
        while (size > 1 && size < rest.size() && continues_a_character(rest[size])) {
            --size;
        }
        words.append(words.empty() ? "" : "\r\n ");
        words.append("=?UTF-8?B?").append(to_base64(rest.substr(0, size))).append("?=");
        rest.remove_prefix(size);
    }
    return words;
}

bool needs_encoding(const std::string& text) {
    return !is_plain(text) || text.size() > max_plain_header_bytes ||
           text.find("=?") != std::string::npos;
}

std::string format_mailbox(const Mailbox& mailbox) {
    if (mailbox.name.empty()) {
        return mailbox.address;
    }
    const bool quotable =
        !needs_encoding(mailbox.name) && mailbox.name.find_first_of("\"\\") == std::string::npos;
    return (quotable ? '"' + mailbox.name + '"' : encoded_words(mailbox.name)) + " <" +
           mailbox.address + ">";
}

/// The last header, and the body. Text that needs no encoding stays readable.
std::string format_body(std::string_view body) {
    std::string text;
    bool plain = true;
    while (!body.empty()) {
        const std::string_view line = body.substr(0, body.find('\n'));
        plain = plain && is_plain(line) && line.size() < max_line_bytes;
        text.append(line).append("\r\n");
        body.remove_prefix(std::min(line.size() + 1, body.size()));
    }
    if (plain) {
        return "Content-Transfer-Encoding: 7bit\r\n\r\n" + text;
    }
    std::string encoded = "Content-Transfer-Encoding: base64\r\n\r\n";
    for (std::size_t start = 0; start < text.size(); start += bytes_per_base64_line) {
        encoded.append(to_base64(text.substr(start, bytes_per_base64_line))).append("\r\n");
    }
    return encoded;
}

}  // namespace

std::string format_mail(const Mailbox& from, const Message& message) {
    std::string mail;
    const auto add_header = [&mail](std::string_view name, const std::string& value) {
        mail.append(name).append(": ").append(value).append("\r\n");
    };
    const std::string& subject = message.subject;
    add_header("Date", format_time(message.created_at, "%a, %d %b %Y %T +0000"));
    add_header("From", format_mailbox(from));
    add_header("To", message.recipient);
    add_header("Subject", needs_encoding(subject) ? encoded_words(subject) : subject);
    add_header("Message-ID",
               "<" + message.id.text() + from.address.substr(from.address.rfind('@')) + ">");
    // RFC 3834: asks for no out-of-office reply.
    add_header("Auto-Submitted", "auto-generated");
    add_header("MIME-Version", "1.0");
    add_header("Content-Type", "text/plain; charset=utf-8");
    return mail + format_body(message.body);
}

}  // namespace redirect_guard
