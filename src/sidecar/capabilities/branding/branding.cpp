#include "sidecar/capabilities/branding/branding.h"

#include "sidecar/accounts/organizations.h"
#include "sidecar/base/encoding.h"
#include "sidecar/capabilities/branding/limits.h"
#include "sidecar/capabilities/branding/rules.h"
#include "sidecar/domains/events.h"
#include "sidecar/domains/ownership.h"
#include "sidecar/domains/profiles.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard {
namespace {

bool is_public(const Domain& domain) {
    return domain.status == DomainStatus::active;
}

void require_more_than_email(const Domain& domain) {
    if (domain.verified_via == VerifiedVia::email) {
        throw Failure("dns_proof_required",
                      domain.name.text() + " is proved only by email, which unlocks no branding.",
                      "Prove the domain with a DNS challenge.");
    }
}

Domain require_public_domain(const Transaction& transaction, const OrganizationId& organization,
                             const DomainName& name) {
    std::optional<Domain> domain = find_domain(transaction, organization, name);
    if (!domain || !is_public(*domain)) {
        throw Failure("domain_not_active", "The organization is not active on this domain.",
                      "Use a url from the brands of GET /v1/public/orgs/{org}.");
    }
    return std::move(*domain);
}

/// The caller's domain; or nothing, for an image of the organization itself.
std::optional<Domain> require_holder(const Transaction& transaction, const Caller& caller,
                                     const std::optional<DomainId>& id) {
    require_organization(transaction, caller);
    return id ? std::optional(require_domain(transaction, caller, *id)) : std::nullopt;
}

Failure no_image(ImageKind kind) {
    return {"no_image", "There is no " + to_string(kind) + " here.",
            "An owner can upload one. It is public only with an active domain."};
}

FetchedImage fetch(const Transaction& transaction, const ImageSlot& slot,
                   const IsCached& is_cached) {
    const std::optional<Image> image = find_image(transaction, slot);
    if (!image) {
        throw no_image(slot.kind);
    }
    if (is_cached(image->digest)) {
        return {*image, std::nullopt};
    }
    return {*image, read_image_bytes(transaction, slot)};
}

Image vet_image(std::string_view bytes) {
    if (bytes.size() > max_image_bytes) {
        throw Failure("image_too_large",
                      "The image has " + std::to_string(bytes.size()) +
                          " bytes, and the limit is " + std::to_string(max_image_bytes) + ".",
                      "Scale it down, or compress it.");
    }
    const Result<std::string_view> media_type = sniff_image(bytes);
    if (!media_type) {
        throw Failure(ErrorCode::invalid_image, media_type.problem(),
                      "Send a PNG, JPEG or WebP file as the body: curl --data-binary @logo.png.");
    }
    return {.media_type = std::string(*media_type),
            .size = bytes.size(),
            .digest = to_hexadecimal(as_text(sha256(bytes)))};
}

void require_room(const Transaction& transaction, const ImageSlot& slot, const Image& image) {
    if (size_of_other_images(transaction, slot) + image.size > max_organization_image_bytes) {
        const std::string most = std::to_string(max_organization_image_bytes);
        throw Failure("too_many_images", "An organization's images may take " + most + " bytes.",
                      "Delete some, or replace them with smaller ones.");
    }
}

void record_image_change(WriteTransaction& transaction, const Context& context,
                         const std::optional<Domain>& domain, const std::string& cause,
                         const Json::Members& details = {}) {
    if (domain) {
        record_domain_change(transaction, context, DomainChange::updated, *domain, cause, details);
    } else {
        const OrganizationId& id = context.caller.organization;
        record_event(transaction, context, id, "profile." + cause, id.text(), details);
    }
}

}  // namespace

OwnBrand read_own_brand(const Context& context, const DomainId& id) {
    const Transaction transaction = context.services.store.read();
    const Domain domain = require_domain(transaction, context.caller, id);
    return {find_brand(transaction, id), is_public(domain)};
}

OwnBrand replace_brand(const Context& context, const DomainId& id, const Brand& brand) {
    WriteTransaction transaction = context.services.store.write();
    const Domain domain = require_domain(transaction, context.caller, id);
    require_more_than_email(domain);
    if (brand != find_brand(transaction, id)) {
        save_brand(transaction, id, brand);
        record_domain_change(transaction, context, DomainChange::updated, domain, "brand_changed",
                             describe_brand(brand));
        transaction.commit();
    }
    return {brand, is_public(domain)};
}

Json::Members describe_brand(const Brand& brand) {
    return {{"primary_color", brand.primary_color},
            {"font_family", brand.font_family},
            {"corner_style", brand.corner_style},
            {"locale", brand.locale},
            {"button_text_light", brand.button_text_light},
            {"allow_public_homepage", brand.allow_public_homepage},
            {"allow_public_api", brand.allow_public_api}};
}

PublicBrand read_public_brand(Store& store, const OrganizationId& organization,
                              const DomainName& name) {
    const Transaction transaction = store.read();
    require_organization(transaction, {.actor = {}, .organization = organization});
    const DomainId id = require_public_domain(transaction, organization, name).id;
    return {.brand = find_brand(transaction, id),
            .has_logo = find_image(transaction, {organization, id, ImageKind::logo}).has_value(),
            .has_icon = find_image(transaction, {organization, id, ImageKind::icon}).has_value()};
}

bool has_own_image(const Context& context, const std::optional<DomainId>& id, ImageKind kind) {
    return find_image(context.services.store.read(), {context.caller.organization, id, kind})
        .has_value();
}

FetchedImage fetch_own_image(const Context& context, const std::optional<DomainId>& id,
                             ImageKind kind, const IsCached& is_cached) {
    const Transaction transaction = context.services.store.read();
    require_holder(transaction, context.caller, id);
    return fetch(transaction, {context.caller.organization, id, kind}, is_cached);
}

Image replace_image(const Context& context, const std::optional<DomainId>& id, ImageKind kind,
                    std::string_view bytes) {
    Image image = vet_image(bytes);
    WriteTransaction transaction = context.services.store.write();
    const std::optional<Domain> domain = require_holder(transaction, context.caller, id);
    if (domain) {
        require_more_than_email(*domain);
    }
    const ImageSlot slot{context.caller.organization, id, kind};
    if (image.digest != find_image(transaction, slot).value_or(Image{}).digest) {
        require_room(transaction, slot, image);
        save_image(transaction, slot, image, bytes);
        record_image_change(transaction, context, domain, to_string(kind) + "_changed",
                            {{"sha256", image.digest}});
        transaction.commit();
    }
    return image;
}

void remove_image(const Context& context, const std::optional<DomainId>& id, ImageKind kind) {
    WriteTransaction transaction = context.services.store.write();
    const std::optional<Domain> domain = require_holder(transaction, context.caller, id);
    const ImageSlot slot{context.caller.organization, id, kind};
    if (!find_image(transaction, slot)) {
        throw no_image(kind);
    }
    delete_image(transaction, slot);
    record_image_change(transaction, context, domain, to_string(kind) + "_deleted");
    transaction.commit();
}

FetchedImage fetch_public_image(Store& store, const OrganizationId& organization,
                                const std::optional<DomainName>& name, ImageKind kind,
                                const IsCached& is_cached) {
    const Transaction transaction = store.read();
    require_organization(transaction, {.actor = {}, .organization = organization});
    ImageSlot slot{organization, std::nullopt, kind};
    if (name) {
        slot.domain = require_public_domain(transaction, organization, *name).id;
    } else if (!has_active_domain(transaction, organization)) {
        throw no_image(kind);
    }
    return fetch(transaction, slot, is_cached);
}

bool has_public_logo(Store& store, const OrganizationId& organization) {
    const Transaction transaction = store.read();
    return find_image(transaction, {organization, std::nullopt, ImageKind::logo}) &&
           has_active_domain(transaction, organization);
}

}  // namespace redirect_guard
