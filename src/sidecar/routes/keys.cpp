#include "sidecar/accounts/input.h"
#include "sidecar/accounts/organizations.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json::Members members_of(const ApiKey& key) {
    return {{"id", key.id},
            {"organization_id", key.organization},
            {"name", key.name.empty() ? Json(nullptr) : Json(key.name)},
            {"created_at", key.created_at}};
}

Response post_key(const Call& call) {
    const Body body(call);
    const auto of_key = body.optional_parsed("key", digest_of_key);
    const auto given = body.optional_parsed("sha256", parse_key_digest);
    if (of_key && given) {
        throw invalid_field("sha256",
                            bad_input("conflicting_fields", "Give key or sha256, not both."));
    }
    const std::string name = body.optional_parsed("name", parse_key_name).value_or("");
    const IssuedKey issued = create_key(call.context, of_key ? of_key : given, name);
    Json::Members members = members_of(issued.record);
    if (issued.secret) {
        members.emplace_back("key", *issued.secret);
    }
    return created(Json::object(members));
}

std::optional<std::string> requested_digest(const Request& request) {
    const std::optional<std::string> text = request.parameter("sha256");
    if (!text) {
        return std::nullopt;
    }
    const Result<std::string> digest = parse_key_digest(*text);
    if (!digest) {
        throw invalid_filter("sha256", digest.problem());
    }
    return *digest;
}

Response get_keys(const Call& call) {
    const Page<ApiKey> keys =
        list_keys(call.context, requested_page(call.request), requested_digest(call.request));
    return ok(
        render_page("keys", keys, [](const ApiKey& key) { return Json::object(members_of(key)); }));
}

Response delete_key(const Call& call) {
    return deleted(revoke_key(call.context, call.id<KeyId>()).id);
}

}  // namespace

Routes key_routes() {
    using namespace schema;
    const Fields key{{"id", text()},
                     {"organization_id", text()},
                     {"name", nullable(text())},
                     {"created_at", time()}};
    Fields issued = key;
    issued.emplace_back("key", optional(text()));
    const Schema listed = page("keys", named("Key", object(key)));
    return {
        Route("POST", "/v1/orgs/{org}/keys", Access::operator_only, "Make or register an API key",
              post_key)
            .takes({{"key", omissible(text())},
                    {"sha256", omissible(text())},
                    {"name", omissible(text())}})
            .creates(named("IssuedKey", object(issued)))
            .fails_with({ErrorCode::key_exists, ErrorCode::limit_reached}),
        Route("GET", "/v1/orgs/{org}/keys", Access::operator_only, "List API keys", get_keys)
            .filtered_by({{"sha256", text()}})
            .lists(listed),
        Route("DELETE", "/v1/orgs/{org}/keys/{id}", Access::operator_only,
              "Revoke an API key, by its ID or digest", delete_key)
            .answers(deletion())
            .fails_with({ErrorCode::key_not_found}),
        Route("GET", "/v1/keys", Access::operator_only, "List every organization's API keys",
              get_keys)
            .filtered_by({{"sha256", text()}})
            .lists(listed),
        Route("DELETE", "/v1/keys/{id}", Access::operator_only,
              "Revoke any organization's API key, by its ID or digest", delete_key)
            .answers(deletion())
            .fails_with({ErrorCode::key_not_found}),
    };
}

}  // namespace redirect_guard
