#include "sidecar/accounts/sessions.h"
#include "sidecar/api/body.h"
#include "sidecar/api/cookies.h"
#include "sidecar/api/envelope.h"
#include "sidecar/routes/table.h"
#include "sidecar/store/organizations.h"

namespace redirect_guard {
namespace {

Json name_of_organization(const Services& services, const Member& member) {
    const auto organization = find_organization(services.store.read(), member.organization);
    return organization ? Json(organization->name) : nullptr;
}

Json render_session(const Call& call, const std::optional<Session>& session) {
    const Services& services = call.context.services;
    const std::optional<Member> member = session ? session->member : std::nullopt;
    const Json features =
        Json::object({{"subdomain_claims", services.policy.allow_subdomain_claims},
                      {"email_codes", services.policy.allow_email_codes},
                      {"app_schemes", services.policy.allow_app_schemes}});
    return Json::object(
        {{"signed_in", session.has_value()},
         {"operator", session && !member},
         {"email", member ? Json(member->email) : nullptr},
         {"role", member ? Json(to_string(member->role)) : nullptr},
         {"organization_id", member ? Json(member->organization) : nullptr},
         {"organization_name", member ? name_of_organization(services, *member) : nullptr},
         {"csrf_token", session ? Json(call.sessions.csrf_token(*session)) : nullptr},
         {"expires_at", session ? Json(session->credential.expires_at) : nullptr},
         {"features", session ? features : nullptr}});
}

std::optional<Session> session_of(const Call& call) {
    const auto secret = session_cookie(call.request, call.context.services.policy);
    return secret ? call.sessions.find(*secret) : std::nullopt;
}

Session start_session(const Call& call) {
    const Body body(call);
    const std::optional<std::string> link = body.optional_text("link");
    if (link && body.optional_text("token")) {
        throw invalid_field("link",
                            bad_input("conflicting_fields", "Give a token or a link, not both."));
    }
    return link ? call.sessions.start_with_link(*link)
                : call.sessions.start_with_token(body.text("token"));
}

Response post_session(const Call& call) {
    require_csrf_header(call.request);
    const Session session = start_session(call);
    if (const std::optional<Session> replaced = session_of(call)) {
        call.sessions.end(*replaced);
    }
    const Policy& policy = call.context.services.policy;
    Response response = created(render_session(call, session));
    response.headers.emplace_back(
        "Set-Cookie",
        set_session_cookie(call.request, policy, session.secret, policy.session_lifetime));
    return response;
}

Response get_session(const Call& call) {
    const std::optional<Session> session = session_of(call);
    if (session) {
        require_csrf_header(call.request);
    }
    return ok(render_session(call, session));
}

Response delete_session(const Call& call) {
    require_csrf_header(call.request);
    if (const std::optional<Session> session = session_of(call)) {
        require_csrf_token(call.request, call.sessions.csrf_token(*session));
        call.sessions.end(*session);
    }
    Response response = ok(render_session(call, std::nullopt));
    response.headers.emplace_back(
        "Set-Cookie", set_session_cookie(call.request, call.context.services.policy, "", {}));
    return response;
}

Schema session_schema() {
    using namespace schema;
    const Schema features =
        object({{"subdomain_claims", flag()}, {"email_codes", flag()}, {"app_schemes", flag()}});
    return named("Session", object({{"signed_in", flag()},
                                    {"operator", flag()},
                                    {"email", nullable(text())},
                                    {"role", nullable(choice({"owner", "admin", "member"}))},
                                    {"organization_id", nullable(text())},
                                    {"organization_name", nullable(text())},
                                    {"csrf_token", nullable(text())},
                                    {"expires_at", nullable(time())},
                                    {"features", nullable(features)}}));
}

}  // namespace

Routes session_routes() {
    using namespace schema;
    using enum ErrorCode;
    return {
        Route("POST", "/v1/console/session", Access::anyone, "Sign a browser in", post_session)
            .takes({{"token", omissible(text())}, {"link", omissible(text())}})
            .creates(session_schema())
            .rate_limited(RateLimit::sign_ins)
            .fails_with({unauthorized, forbidden, database_unavailable})
            .with_csrf_header(),
        Route("GET", "/v1/console/session", Access::anyone, "Who is signed in", get_session)
            .answers(session_schema())
            .fails_with({forbidden, database_unavailable})
            .with_csrf_header(),
        Route("DELETE", "/v1/console/session", Access::anyone, "Sign out", delete_session)
            .answers(session_schema())
            .fails_with({forbidden, database_unavailable})
            .with_csrf_header(),
    };
}

}  // namespace redirect_guard
