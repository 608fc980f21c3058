#pragma once

#include <compare>
#include <cstddef>
#include <string>
#include <utility>

namespace redirect_guard {

/// A string that the compiler keeps apart from strings of every other meaning.
template <typename Tag>
class Name {
public:
    Name() = default;
    explicit Name(std::string text) : text_(std::move(text)) {}

    [[nodiscard]] const std::string& text() const { return text_; }
    [[nodiscard]] bool empty() const { return text_.empty(); }

    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the comparison with 0
    auto operator<=>(const Name&) const = default;

private:
    std::string text_;
};

/// Lower-case ASCII, with no final dot.
using DomainName = Name<struct DomainNameTag>;
using OrganizationId = Name<struct OrganizationIdTag>;

inline constexpr std::size_t max_organization_id_bytes = 128;

}  // namespace redirect_guard
