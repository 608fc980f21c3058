#include "sidecar/domains/profiles.h"

#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/console/files.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

using Extensions = std::vector<ProfileExtension>;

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

Response render_own(const Extensions& extensions, const Call& call, const OwnProfile& own) {
    Json::Members fields{{"public", own.is_public}};
    for (const ProfileExtension& extension : extensions) {
        append(fields, extension.describe_own(call.context));
    }
    return ok(with_business_fields(fields, own.profile));
}

Response get_profile(const Extensions& extensions, const Call& call) {
    return render_own(extensions, call, read_own_profile(call.context));
}

Response put_profile(const Extensions& extensions, const Call& call) {
    const Body body(call);
    const auto field = [&](std::string_view name) {
        return body.optional_parsed(name, parse_profile_field).value_or(std::nullopt);
    };
    const Profile profile{field("legal_name"), field("jurisdiction"), field("registration_number")};
    return render_own(extensions, call, replace_profile(call.context, profile));
}

Response render_public_profile(const Extensions& extensions, const Call& call) {
    Store& store = call.context.services.store;
    const OrganizationId id(call.path.at("org"));
    const PublicProfile shown = read_public_profile(store, id, requested_page(call.request));
    Json::Members fields{{"name", shown.name},
                         {"verified_domains", shown.verified_domains.records},
                         {"next_cursor", render_cursor(shown.verified_domains.next)}};
    for (const ProfileExtension& extension : extensions) {
        append(fields, extension.describe_public(store, id, shown.verified_domains.records));
    }
    return ok(with_business_fields(fields, shown.profile));
}

/// A page of another origin may read a refusal too, and so can tell a wrong ID from an outage.
Response get_public_profile(const Extensions& extensions, const Call& call) {
    try {
        return for_any_origin(render_public_profile(extensions, call));
    } catch (const Failure& failure) {
        return for_any_origin(render_failure(failure));
    }
}

}  // namespace

Routes profile_routes(Capabilities capabilities) {
    using namespace schema;
    Extensions extensions;
    Fields read_only{{"public", flag()}};
    Fields shown{
        {"name", text()}, {"verified_domains", list(text())}, {"next_cursor", nullable(text())}};
    for (const Capability& capability : capabilities) {
        if (capability.profile) {
            extensions.push_back(*capability.profile);
            append(read_only, capability.profile->own_fields);
            append(shown, capability.profile->public_fields);
        }
    }
    const Schema own = named("Profile", object(with_business_fields(read_only, nullable(text()))));
    // What is read may be sent back as it is.
    for (auto& [name, field] : read_only) {
        field = omissible(field);
    }
    return {
        Route("GET", "/v1/auth/orgs/profile", Access::reader, "Read the profile",
              std::bind_front(get_profile, extensions))
            .answers(own),
        Route("PUT", "/v1/auth/orgs/profile", Access::owner, "Replace the profile",
              std::bind_front(put_profile, extensions))
            .takes(with_business_fields(read_only, omissible(text())))
            .answers(own),
        Route("GET", "/v1/public/orgs/{org}", Access::anyone,
              "Read what an organization has proved",
              std::bind_front(get_public_profile, extensions))
            .lists(object(with_business_fields(shown, nullable(text()))))
            .fails_with({ErrorCode::database_unavailable}),
        organization_script_route(),
    };
}

}  // namespace redirect_guard
