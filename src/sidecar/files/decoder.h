#pragma once

#include <iconv.h>

#include <string>
#include <string_view>

namespace redirect_guard {

/// The encoding that a file's first bytes show, by a byte-order mark or by UTF-16's zero bytes.
/// Empty if they show none.
[[nodiscard]] std::string_view marked_encoding(std::string_view start);

/// Turns text into UTF-8, in pieces that may end within a character.
class Decoder {
public:
    /// Takes any name that iconv knows, or throws std::runtime_error.
    explicit Decoder(const std::string& encoding);
    ~Decoder() { iconv_close(converter_); }
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;

    /// Appends to `text`, up to the first bytes that are no character; false if there are such.
    [[nodiscard]] bool decode(std::string_view bytes, std::string& text);
    [[nodiscard]] bool is_within_character() const { return !pending_.empty(); }

private:
    iconv_t converter_;
    std::string pending_;
};

}  // namespace redirect_guard
