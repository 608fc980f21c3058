#include "sidecar/capabilities/branding/queries.h"

#include "sidecar/base/encoding.h"

namespace redirect_guard {
namespace {

Brand brand_in(const Row& row) {
    const auto setting = [&](int column) {
        return row.is_null(column) ? std::nullopt : std::optional(row.copy(column));
    };
    return {.primary_color = setting(0),
            .font_family = setting(1),
            .corner_style = setting(2),
            .locale = setting(3),
            .button_text_light = row.number(4) != 0,
            .allow_public_homepage = row.number(5) != 0,
            .allow_public_api = row.number(6) != 0};
}

Image image_in(const Row& row) {
    return {.media_type = row.copy(0),
            .size = static_cast<std::size_t>(row.number(1)),
            .digest = row.copy(2)};
}

/// A primary key cannot hold the NULL that stands for no domain.
std::string key_of(const ImageSlot& slot) {
    return (slot.domain ? slot.domain->text() + "/" : "") + to_string(slot.kind);
}

}  // namespace

std::string to_string(ImageKind kind) {
    return kind == ImageKind::logo ? "logo" : "icon";
}

Brand find_brand(const Transaction& transaction, const DomainId& domain) {
    constexpr std::string_view query =
        "SELECT primary_color, font_family, corner_style, locale, button_text_light, "
        "allow_public_homepage, allow_public_api FROM brands WHERE domain_id = $1";
    return transaction.one(query, {domain}, brand_in).value_or(Brand{});
}

void save_brand(WriteTransaction& transaction, const DomainId& domain, const Brand& brand) {
    transaction.execute("DELETE FROM brands WHERE domain_id = $1", {domain});
    transaction.execute(
        "INSERT INTO brands (domain_id, primary_color, font_family, corner_style, locale, "
        "button_text_light, allow_public_homepage, allow_public_api) "
        "VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
        {domain, brand.primary_color, brand.font_family, brand.corner_style, brand.locale,
         std::int64_t{brand.button_text_light}, std::int64_t{brand.allow_public_homepage},
         std::int64_t{brand.allow_public_api}});
}

std::optional<Image> find_image(const Transaction& transaction, const ImageSlot& slot) {
    return transaction.one(
        "SELECT media_type, size, digest FROM images WHERE organization_id = $1 AND slot = $2",
        {slot.organization, key_of(slot)}, image_in);
}

std::string read_image_bytes(const Transaction& transaction, const ImageSlot& slot) {
    return transaction
        .one("SELECT base64 FROM images WHERE organization_id = $1 AND slot = $2",
             {slot.organization, key_of(slot)},
             [](const Row& row) { return from_base64(row.text(0)); })
        .value_or("");
}

std::size_t size_of_other_images(const Transaction& transaction, const ImageSlot& slot) {
    return transaction
        .one(
            "SELECT CAST(COALESCE(SUM(size), 0) AS BIGINT) FROM images "
            "WHERE organization_id = $1 AND slot <> $2",
            {slot.organization, key_of(slot)},
            [](const Row& row) { return static_cast<std::size_t>(row.number(0)); })
        .value_or(0);
}

void save_image(WriteTransaction& transaction, const ImageSlot& slot, const Image& image,
                std::string_view bytes) {
    delete_image(transaction, slot);
    transaction.execute(
        "INSERT INTO images (organization_id, slot, domain_id, media_type, size, digest, base64) "
        "VALUES ($1, $2, $3, $4, $5, $6, $7)",
        {slot.organization, key_of(slot), slot.domain, image.media_type,
         static_cast<std::int64_t>(image.size), image.digest, to_base64(bytes)});
}

void delete_image(WriteTransaction& transaction, const ImageSlot& slot) {
    transaction.execute("DELETE FROM images WHERE organization_id = $1 AND slot = $2",
                        {slot.organization, key_of(slot)});
}

}  // namespace redirect_guard
