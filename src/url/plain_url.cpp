#include <algorithm>
#include <bit>
#include <charconv>
#include <cstdint>

#include "redirect_guard/ascii.h"
#include "url/block.h"
#include "url/parsers.h"

namespace redirect_guard {
namespace {

/// A run of the characters that a lower-case host may have. Its size is 64 if it is no shorter.
struct HostRun {
    std::size_t size;
    std::uint64_t dots;
};

[[gnu::always_inline]] inline HostRun scan_run(std::string_view text, std::size_t start) {
    std::uint64_t valid = 0;
    std::uint64_t dots = 0;
    std::size_t scanned = 0;
    do {
        const Block block(text, start + scanned);
        valid |= block.where(block.is_between('a', 'z') | block.is_between('0', '9') |
                             block.is_between('-', '.') | block.is('_'))
                 << scanned;
        dots |= block.where(block.is('.')) << scanned;
        scanned += block_size;
    } while (scanned < 64 && (valid + 1) >> scanned != 0);
    return {static_cast<std::size_t>(std::countr_one(valid)), dots};
}

/// Takes a lower-case host of at most 63 bytes, which no label can then exceed.
[[gnu::always_inline]] inline bool scan_host(std::string_view text, std::size_t offset, Url& url) {
    auto [size, dots] = scan_run(text, offset);
    if (size > max_label_bytes) {
        return false;
    }
    const std::uint64_t end = std::uint64_t{1} << size;
    dots &= end - 1;
    // A label is empty where its start is a dot or the end. A single label may be `localhost`.
    if (dots == 0 || ((dots << 1 | 1) & (dots | end)) != 0) {
        return false;
    }
    url.host = {text.data() + offset, size};
    url.label_starts[0] = 0;
    std::size_t count = 1;
    std::size_t start = 0;
    for (; dots != 0; dots &= dots - 1) {
        start = static_cast<std::size_t>(std::countr_zero(dots)) + 1;
        url.label_starts[count++] = static_cast<std::uint8_t>(start);
    }
    url.label_count = static_cast<std::uint8_t>(count);
    return !ascii::is_digit(text[offset + start]);
}

/// Takes a path, query and fragment of visible ASCII with no backslash.
[[gnu::always_inline]] inline bool scan_rest(std::string_view text, std::size_t start, Url& url) {
    std::size_t end = text.size();
    std::uint64_t odd = 0;
    std::uint64_t unplain = 0;
    std::uint64_t previous_dot = 0;
    for (std::size_t offset = start; offset < text.size(); offset += block_size) {
        const Block block(text, offset);
        odd |= block.where_not(~block.is('\\') & block.is_between('!', '~'));
        if (offset < end) {
            const std::uint64_t ends = block.where(block.is('?') | block.is('#'));
            const std::uint64_t dots = block.where(block.is('.'));
            const std::uint64_t in_path = (ends - 1) & ~ends;
            unplain |= (block.where(block.is('%')) | (dots & (dots << 1 | previous_dot))) & in_path;
            previous_dot = dots >> (block_size - 1);
            end = ends != 0 ? offset + static_cast<std::size_t>(std::countr_zero(ends)) : end;
        }
    }
    url.path = {text.data() + start, end - start};
    url.plain_path = unplain == 0;
    return odd == 0 && (end == start || text[start] == '/');
}

/// Takes a port other than 0, if there is one at `offset`, and moves past it.
bool scan_port(std::string_view text, std::size_t& offset, Url& url) {
    if (!text.substr(offset).starts_with(':')) {
        return true;
    }
    const auto [end, error] = std::from_chars(text.begin() + offset + 1, text.end(), url.port);
    offset = static_cast<std::size_t>(end - text.begin());
    return error == std::errc{} && url.port != 0;
}

}  // namespace

bool parse_plain_url(std::string_view text, Url& url) {
    url.port = default_port;
    return text.size() >= block_size && text.starts_with(https_scheme) &&
           scan_host(text, https_scheme.size(), url) &&
           scan_rest(text, https_scheme.size() + url.host.size(), url);
}

bool parse_plain_address(std::string_view text, Address& address) {
    if (text.size() < block_size || !ascii::is_letter(text.front())) {
        return false;
    }
    const std::string_view name = text.substr(0, scan_run(text, 0).size);
    const std::string_view rest = text.substr(name.size());
    if (!rest.starts_with(":/") || name.empty() || name == "https" ||
        std::ranges::find(name, '_') != name.end()) {
        return false;
    }
    Url& url = address.url;
    address.scheme = text.substr(0, name.size() + (rest.starts_with("://") ? 3 : 1));
    url.port = implied_port(address.scheme);
    address.kind = name == "http" ? TargetKind::http_name : TargetKind::app;
    std::size_t offset = address.scheme.size();
    if (address.kind == TargetKind::app) {
        url.host = text.substr(offset, scan_run(text, offset).size);
    } else if (!scan_host(text, offset, url)) {
        return false;
    }
    offset += url.host.size();
    return (url.host.empty() || scan_port(text, offset, url)) && scan_rest(text, offset, url);
}

}  // namespace redirect_guard
