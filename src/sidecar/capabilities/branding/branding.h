#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "sidecar/base/json.h"
#include "sidecar/capabilities/branding/queries.h"
#include "sidecar/operations/context.h"

namespace redirect_guard {

// Branding belongs to one organization's claim on a name, never to the name, so a new holder has
// none. Whether it is public is decided at each request, from the claim as it is then.

/// As the organization's own members see it.
struct OwnBrand {
    Brand brand;
    bool is_public = false;
};

[[nodiscard]] OwnBrand read_own_brand(const Context& context, const DomainId& id);
OwnBrand replace_brand(const Context& context, const DomainId& id, const Brand& brand);
/// As the API and the audit log show it.
[[nodiscard]] Json::Members describe_brand(const Brand& brand);

struct PublicBrand {
    Brand brand;
    bool has_logo = false;
    bool has_icon = false;
};

[[nodiscard]] PublicBrand read_public_brand(Store& store, const OrganizationId& organization,
                                            const DomainName& name);

/// Whether the client has the image with this digest already.
using IsCached = std::function<bool(const std::string& digest)>;

struct FetchedImage {
    Image image;
    /// Nothing if the client has them.
    std::optional<std::string> bytes;
};

// With no domain, these act on the organization's own logo.

[[nodiscard]] bool has_own_image(const Context& context, const std::optional<DomainId>& id,
                                 ImageKind kind);
[[nodiscard]] FetchedImage fetch_own_image(const Context& context,
                                           const std::optional<DomainId>& id, ImageKind kind,
                                           const IsCached& is_cached);
Image replace_image(const Context& context, const std::optional<DomainId>& id, ImageKind kind,
                    std::string_view bytes);
void remove_image(const Context& context, const std::optional<DomainId>& id, ImageKind kind);
[[nodiscard]] FetchedImage fetch_public_image(Store& store, const OrganizationId& organization,
                                              const std::optional<DomainName>& name, ImageKind kind,
                                              const IsCached& is_cached);

[[nodiscard]] bool has_public_logo(Store& store, const OrganizationId& organization);

}  // namespace redirect_guard
