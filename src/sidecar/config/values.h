#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "sidecar/config/config.h"

namespace redirect_guard {

// Each reads one kind of setting. A problem's message never repeats what could be a password.

Result<std::string> parse_text(std::string_view text);
Result<std::filesystem::path> parse_path(std::string_view text);
Result<std::filesystem::path> parse_optional_path(std::string_view text);
/// `true` or `false`.
Result<bool> parse_switch(std::string_view text);
/// 1 or more.
Result<unsigned> parse_count(std::string_view text);
/// From `0%` to `100%`.
Result<unsigned> parse_percentage(std::string_view text);
/// A count, of things that each take a thread and a socket.
Result<unsigned> parse_concurrency(std::string_view text);
/// A whole number above 0, and one of `ms`, `s`, `m`, `h` and `d`.
Result<Duration> parse_duration(std::string_view text);
/// A duration of a day or more. Empty gives zero.
Result<Duration> parse_retention(std::string_view text);
Result<Endpoint> parse_endpoint(std::string_view text);
Result<LogLevel> parse_log_level(std::string_view text);
Result<std::string> parse_database(std::string_view text);
Result<std::string> parse_record_label(std::string_view text);
/// URLs, with commas or blanks between them.
Result<std::vector<ResolverAddress>> parse_resolvers(std::string_view text);
/// HTTPS, or HTTP to a loopback host.
Result<std::string> parse_download_url(std::string_view text);
/// Empty, or an address to which `/console/` can be added. A final slash is dropped.
Result<std::string> parse_console_url(std::string_view text);
Result<std::string> parse_smtp(std::string_view text);
/// `address` or `Name <address>`.
Result<Mailbox> parse_sender(std::string_view text);
Result<Starttls> parse_starttls(std::string_view text);
Result<std::string> parse_webhook_url(std::string_view text);

/// Whether it can stand, as it is, for one recipient in an SMTP command and in a header.
[[nodiscard]] bool is_mail_address(std::string_view text);

}  // namespace redirect_guard
