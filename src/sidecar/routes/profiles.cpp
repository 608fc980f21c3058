#include "sidecar/domains/profiles.h"

#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/capabilities/branding/branding.h"
#include "sidecar/capabilities/branding/routes.h"
#include "sidecar/routes/resources.h"

namespace redirect_guard {
namespace {

Json with_business_fields(Json::Members fields, const Profile& profile) {
    fields.emplace_back("legal_name", profile.legal_name);
    fields.emplace_back("jurisdiction", profile.jurisdiction);
    fields.emplace_back("registration_number", profile.registration_number);
    return Json::object(fields);
}

schema::Fields with_business_fields(schema::Fields fields, const Schema& each) {
    for (const char* name : {"legal_name", "jurisdiction", "registration_number"}) {
        fields.emplace_back(name, each);
    }
    return fields;
}

Response render_own(const Call& call, const OwnProfile& own) {
    const bool has_logo = has_own_image(call.context, std::nullopt, ImageKind::logo);
    return ok(
        with_business_fields({{"public", own.is_public}, {"has_logo", has_logo}}, own.profile));
}

Response get_profile(const Call& call) {
    return render_own(call, read_own_profile(call.context));
}

Response put_profile(const Call& call) {
    const Body body(call);
    const auto field = [&](std::string_view name) {
        return body.optional_parsed(name, parse_profile_field).value_or(std::nullopt);
    };
    const Profile profile{field("legal_name"), field("jurisdiction"), field("registration_number")};
    return render_own(call, replace_profile(call.context, profile));
}

Response get_public_profile(const Call& call) {
    Store& store = call.context.services.store;
    const OrganizationId id(call.path.at("org"));
    const PublicProfile shown = read_public_profile(store, id, requested_page(call.request));
    Json::Members fields{{"name", shown.name},
                         {"verified_domains", shown.verified_domains.records},
                         {"next_cursor", render_cursor(shown.verified_domains.next)}};
    const Json::Members links = branding_links(store, id, shown.verified_domains.records);
    fields.insert(fields.end(), links.begin(), links.end());
    return for_any_origin(ok(with_business_fields(fields, shown.profile)));
}

}  // namespace

Routes profile_routes() {
    using namespace schema;
    const Schema own = named(
        "Profile",
        object(with_business_fields({{"public", flag()}, {"has_logo", flag()}}, nullable(text()))));
    Fields shown{
        {"name", text()}, {"verified_domains", list(text())}, {"next_cursor", nullable(text())}};
    const Fields links = branding_link_fields();
    shown.insert(shown.end(), links.begin(), links.end());
    return {
        Route("GET", "/v1/auth/orgs/profile", Access::reader, "Read the profile", get_profile)
            .answers(own),
        Route("PUT", "/v1/auth/orgs/profile", Access::owner, "Replace the profile", put_profile)
            .takes(with_business_fields(
                {{"public", omissible(flag())}, {"has_logo", omissible(flag())}},
                omissible(text())))
            .answers(own),
        Route("GET", "/v1/public/orgs/{org}", Access::anyone,
              "Read what an organization has proved", get_public_profile)
            .lists(object(with_business_fields(shown, nullable(text()))))
            .fails_with({ErrorCode::database_unavailable}),
    };
}

}  // namespace redirect_guard
