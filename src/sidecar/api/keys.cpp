#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/handlers.h"
#include "sidecar/api/paging.h"
#include "sidecar/domains/input.h"
#include "sidecar/domains/organizations.h"

namespace redirect_guard::handlers {
namespace {

Json::Members members_of(const ApiKey& key) {
    return {{"id", key.id}, {"organization_id", key.organization}, {"created_at", key.created_at}};
}

}  // namespace

Response post_key(const Call& call) {
    const Body body(call.request.body, {"key", "sha256"});
    const auto of_key = body.optional_parsed("key", digest_of_key);
    const auto given = body.optional_parsed("sha256", parse_key_digest);
    if (of_key && given) {
        throw invalid_field("sha256", {"conflicting_fields", "Give key or sha256, not both."});
    }
    const IssuedKey issued = create_key(call.context, of_key ? of_key : given);
    Json::Members members = members_of(issued.record);
    if (issued.secret) {
        members.emplace_back("key", *issued.secret);
    }
    return created(Json::object(members));
}

Response get_keys(const Call& call) {
    return ok(render_page("keys", list_keys(call.context, requested_page(call.request)),
                          [](const ApiKey& key) { return Json::object(members_of(key)); }));
}

Response delete_key(const Call& call) {
    return deleted(revoke_key(call.context, call.id<KeyId>()).id);
}

}  // namespace redirect_guard::handlers
