#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "sidecar/store/domains.h"

namespace redirect_guard {

struct Brand {
    bool operator==(const Brand&) const = default;

    std::optional<std::string> primary_color{};
    std::optional<std::string> font_family{};
    std::optional<std::string> corner_style{};
    std::optional<std::string> locale{};
    bool button_text_light = false;
    bool allow_public_homepage = false;
    bool allow_public_api = false;
};

enum class ImageKind : bool { logo, icon };

[[nodiscard]] std::string to_string(ImageKind kind);

/// A place for one image.
struct ImageSlot {
    OrganizationId organization;
    /// Nothing for the organization's own logo.
    std::optional<DomainId> domain;
    ImageKind kind;
};

/// All that is known of an image but its bytes.
struct Image {
    std::string media_type;
    std::size_t size = 0;
    /// SHA-256, in hexadecimal.
    std::string digest;
};

/// The defaults, if none was saved.
[[nodiscard]] Brand find_brand(const Transaction& transaction, const DomainId& domain);
void save_brand(WriteTransaction& transaction, const DomainId& domain, const Brand& brand);

[[nodiscard]] std::optional<Image> find_image(const Transaction& transaction,
                                              const ImageSlot& slot);
/// The slot must be filled.
[[nodiscard]] std::string read_image_bytes(const Transaction& transaction, const ImageSlot& slot);
/// The size of all the organization's images but the one in this slot.
[[nodiscard]] std::size_t size_of_other_images(const Transaction& transaction,
                                               const ImageSlot& slot);
void save_image(WriteTransaction& transaction, const ImageSlot& slot, const Image& image,
                std::string_view bytes);
void delete_image(WriteTransaction& transaction, const ImageSlot& slot);

}  // namespace redirect_guard
