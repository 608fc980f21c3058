#include "sidecar/capabilities/branding/routes.h"

#include "redirect_guard/ascii.h"
#include "redirect_guard/url.h"
#include "sidecar/api/body.h"
#include "sidecar/api/entity_tags.h"
#include "sidecar/api/envelope.h"
#include "sidecar/base/text.h"
#include "sidecar/capabilities/branding/branding.h"
#include "sidecar/capabilities/branding/rules.h"

namespace redirect_guard {
namespace {

using enum ImageKind;

std::string public_path(const OrganizationId& organization) {
    std::string path = "/v1/public/orgs/";
    for (const char character : organization.text()) {
        // The one character of an ID that a URL's path cannot hold.
        path += character == '|' ? "%7C" : std::string(1, character);
    }
    return path;
}

std::string public_path(const OrganizationId& organization, const DomainName& name) {
    return public_path(organization) + "/domains/" + name.text();
}

Json link_if(bool exists, const std::string& path) {
    return exists ? Json(path) : Json(nullptr);
}

std::optional<DomainId> domain_id_in(const Call& call) {
    return call.path.contains("id") ? std::optional(call.id<DomainId>()) : std::nullopt;
}

DomainName domain_name_in(const Call& call) {
    const std::string& name = call.path.at("domain");
    HostBuffer buffer;
    std::string_view host;
    const bool converted = !ascii::is_ascii(name) && parse_host(name, buffer, host) == Reason::none;
    return DomainName(lower_case(converted ? host : name));
}

Response render_own(const Call& call, const OwnBrand& own) {
    Json::Members fields = describe_brand(own.brand);
    fields.emplace_back("public", own.is_public);
    fields.emplace_back("has_logo", has_own_image(call.context, domain_id_in(call), logo));
    fields.emplace_back("has_icon", has_own_image(call.context, domain_id_in(call), icon));
    return ok(Json::object(fields));
}

Response get_brand(const Call& call) {
    return render_own(call, read_own_brand(call.context, call.id<DomainId>()));
}

Response put_brand(const Call& call) {
    const Body body(call);
    const auto flag = [&](std::string_view name) {
        return body.optional_flag(name).value_or(false);
    };
    const Brand brand{.primary_color = body.optional_parsed("primary_color", parse_color),
                      .font_family = body.optional_parsed("font_family", parse_font_family),
                      .corner_style = body.optional_parsed("corner_style", parse_corner_style),
                      .locale = body.optional_parsed("locale", parse_locale),
                      .button_text_light = flag("button_text_light"),
                      .allow_public_homepage = flag("allow_public_homepage"),
                      .allow_public_api = flag("allow_public_api")};
    return render_own(call, replace_brand(call.context, call.id<DomainId>(), brand));
}

Response get_public_brand(const Call& call) {
    const OrganizationId organization(call.path.at("org"));
    const DomainName name = domain_name_in(call);
    const PublicBrand shown = read_public_brand(call.context.services.store, organization, name);
    const std::string path = public_path(organization, name);
    Json::Members fields = describe_brand(shown.brand);
    fields.emplace_back("logo_url", link_if(shown.has_logo, path + "/logo"));
    fields.emplace_back("icon_url", link_if(shown.has_icon, path + "/icon"));
    return for_any_origin(ok(Json::object(fields)));
}

IsCached cache_of(const Request& request) {
    return [&request](const std::string& digest) { return client_has(request, digest); };
}

Response render_image(FetchedImage fetched, const char* caching) {
    // Only an image's first bytes are vetted, so a browser must take the rest for nothing else.
    return {.status = fetched.bytes ? 200U : 304U,
            .body = std::move(fetched.bytes).value_or(""),
            .content_type = fetched.image.media_type,
            .headers = {{"X-Content-Type-Options", "nosniff"},
                        {"Content-Security-Policy", "default-src 'none'; sandbox"},
                        {"ETag", entity_tag(fetched.image.digest)},
                        {"Cache-Control", caching}}};
}

template <ImageKind kind>
Response get_image(const Call& call) {
    return render_image(
        fetch_own_image(call.context, domain_id_in(call), kind, cache_of(call.request)),
        "private, no-cache");
}

template <ImageKind kind>
Response get_public_image(const Call& call) {
    const auto name =
        call.path.contains("domain") ? std::optional(domain_name_in(call)) : std::nullopt;
    FetchedImage fetched =
        fetch_public_image(call.context.services.store, OrganizationId(call.path.at("org")), name,
                           kind, cache_of(call.request));
    // Caches ask again each time, so the image goes when its domain does.
    return for_any_origin(render_image(std::move(fetched), "no-cache"));
}

template <ImageKind kind>
Response post_image(const Call& call) {
    if (ascii::starts_with_folded(call.request.header("content-type").value_or(""), "multipart/")) {
        throw Failure("multipart_body", "The body is a form, and not the image itself.",
                      "Send the file as the whole body: curl --data-binary @logo.png, not -F.");
    }
    const Image image = replace_image(call.context, domain_id_in(call), kind, call.request.body);
    return created(Json::object(
        {{"content_type", image.media_type}, {"size", image.size}, {"sha256", image.digest}}));
}

template <ImageKind kind>
Response delete_upload(const Call& call) {
    remove_image(call.context, domain_id_in(call), kind);
    return deleted(to_string(kind));
}

schema::Fields with_settings(schema::Fields fields, Schema (*wrap_text)(Schema),
                             const Schema& each_flag) {
    using namespace schema;
    fields.insert(
        fields.begin(),
        {{"primary_color", wrap_text(text())},
         {"font_family", wrap_text(text())},
         {"corner_style", wrap_text(choice({corner_styles.begin(), corner_styles.end()}))},
         {"locale", wrap_text(text())},
         {"button_text_light", each_flag},
         {"allow_public_homepage", each_flag},
         {"allow_public_api", each_flag}});
    return fields;
}

Routes settings_routes() {
    using namespace schema;
    constexpr std::string_view path = "/v1/auth/orgs/domains/{id}/brand";
    // What is read may be sent back as it is.
    const auto read_only = [](const Schema& each) {
        return Fields{{"public", each}, {"has_logo", each}, {"has_icon", each}};
    };
    const Schema own = named("Brand", object(with_settings(read_only(flag()), nullable, flag())));
    const Fields links{{"logo_url", nullable(text())}, {"icon_url", nullable(text())}};
    return {
        Route("GET", path, Access::reader, "Read a domain's brand", get_brand)
            .answers(own)
            .fails_with({ErrorCode::domain_not_found}),
        Route("PUT", path, Access::owner, "Replace a domain's brand", put_brand)
            .takes(with_settings(read_only(omissible(flag())), omissible, omissible(flag())))
            .answers(own)
            .fails_with({ErrorCode::domain_not_found}),
        Route("GET", "/v1/public/orgs/{org}/domains/{domain}/brand", Access::anyone,
              "Read an active domain's brand", get_public_brand)
            .answers(object(with_settings(links, nullable, flag())))
            .fails_with({ErrorCode::brand_not_found, ErrorCode::database_unavailable}),
    };
}

template <ImageKind kind>
void add_image_routes(Routes& routes, std::string_view own, std::string_view shown) {
    using namespace schema;
    using enum ErrorCode;
    const auto failures = [&](std::vector<ErrorCode> codes, ErrorCode without_domain) {
        if (own.find("{id}") != std::string_view::npos) {
            codes.push_back(without_domain);
        }
        return codes;
    };
    const Schema image = object({{"content_type", choice({image_types.begin(), image_types.end()})},
                                 {"size", integer()},
                                 {"sha256", text()}});
    routes.insert(
        routes.end(),
        {Route("GET", own, Access::reader, "Download the image", get_image<kind>)
             .serves_file(image_types)
             .fails_with(failures({image_not_found}, domain_not_found)),
         Route("POST", own, Access::owner, "Upload or replace the image", post_image<kind>)
             .takes_file(image_types)
             .creates(named("Image", image))
             .fails_with(failures({invalid_image, limit_reached}, domain_not_found)),
         Route("DELETE", own, Access::owner, "Delete the image", delete_upload<kind>)
             .answers(deletion())
             .fails_with(failures({image_not_found}, domain_not_found)),
         Route("GET", shown, Access::anyone, "Download the image, while it is public",
               get_public_image<kind>)
             .serves_file(image_types)
             .fails_with(failures({image_not_found, database_unavailable}, brand_not_found))});
}

Routes branding_routes() {
    Routes routes = settings_routes();
    add_image_routes<logo>(routes, "/v1/auth/orgs/domains/{id}/logo",
                           "/v1/public/orgs/{org}/domains/{domain}/logo");
    add_image_routes<icon>(routes, "/v1/auth/orgs/domains/{id}/icon",
                           "/v1/public/orgs/{org}/domains/{domain}/icon");
    add_image_routes<logo>(routes, "/v1/auth/orgs/profile/logo", "/v1/public/orgs/{org}/logo");
    return routes;
}

Json::Members branding_links(Store& store, const OrganizationId& organization,
                             const std::vector<DomainName>& domains) {
    const auto link = [&](const DomainName& name) {
        return Json::object(
            {{"apex_domain", name}, {"url", public_path(organization, name) + "/brand"}});
    };
    return {{"logo_url",
             link_if(has_public_logo(store, organization), public_path(organization) + "/logo")},
            {"brands", Json::array(domains, link)}};
}

schema::Fields branding_link_fields() {
    using namespace schema;
    return {{"logo_url", nullable(text())},
            {"brands", list(object({{"apex_domain", text()}, {"url", text()}}))}};
}

Json::Members describe_own_logo(const Context& context) {
    return {{"has_logo", has_own_image(context, std::nullopt, logo)}};
}

}  // namespace

Capability branding_capability() {
    return {.resources = {{"Branding", branding_routes()}},
            .profile = ProfileExtension{.own_fields = {{"has_logo", schema::flag()}},
                                        .describe_own = describe_own_logo,
                                        .public_fields = branding_link_fields(),
                                        .describe_public = branding_links}};
}

}  // namespace redirect_guard
