#include "verdict/form_values.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>

#include "url/block.h"
#include "url/percent.h"

namespace redirect_guard {

char take_form_byte(std::string_view text, std::size_t& position) {
    if (text[position] == '+') {
        ++position;
        return ' ';
    }
    return take_decoded(text, position);
}

/// Express keeps a whole value undecoded if one escape is broken, so that a `%2F` no longer ends
/// the host. ASP.NET decodes `%u002e`. A value cut at `;` may end in `.. `, which a browser trims.
FormValue decode_form_value(std::string_view value, std::string& buffer) {
    buffer.resize(std::max(buffer.size(), value.size()));
    char* out = buffer.data();
    bool broken = false;
    bool doubtful = false;
    bool previous_escaped = false;
    for (std::size_t position = 0; position < value.size();) {
        const std::size_t start = position;
        const char byte = take_form_byte(value, position);
        const bool escaped = position - start > 1;
        if ((byte & 0xC0) == 0x80) {
            broken = broken || escaped != previous_escaped;
        } else if (byte == '%' && !escaped) {
            broken = true;
            doubtful = doubtful || ascii::starts_with_folded(value.substr(start), "%u00");
        } else if (byte == ';' && !escaped) {
            doubtful = doubtful || (start > 0 && out[-1] == ' ');
        }
        previous_escaped = escaped;
        *out++ = byte;
    }
    const std::string_view text(buffer.data(), out);
    return {text, !doubtful && (!broken || text.size() == value.size())};
}

[[gnu::flatten]] std::optional<std::string_view> decode_plain_form_value(std::string_view value,
                                                                         std::string& buffer) {
    if (buffer.size() < value.size()) {
        buffer.resize(value.size());
    }
    char* out = buffer.data();
    for (std::size_t position = 0; position < value.size();) {
        if (value.size() - position >= block_size) {
            const Block block(value, position);
            const std::uint64_t stops = block.where(block.is('%') | block.is('+') | block.is(';')) |
                                        block.where_not_ascii();
            std::memcpy(out, &value[position], block_size);
            const int run = std::countr_zero(stops | 1U << block_size);
            out += run;
            position += static_cast<std::size_t>(run);
            if (stops == 0) {
                continue;
            }
        }
        const std::size_t start = position;
        const char byte = take_form_byte(value, position);
        if ((byte & 0x80) != 0 || (position == start + 1 && (byte == '%' || byte == ';'))) {
            return std::nullopt;
        }
        *out++ = byte;
    }
    return std::string_view(buffer.data(), out);
}

}  // namespace redirect_guard
