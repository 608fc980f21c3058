#include "sidecar/domains/redirect_checks.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/routes/grants.h"
#include "sidecar/routes/patterns.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json render_check(const RedirectCheck& check, const Context& context) {
    const ReasonText& text = describe(check.reason);
    const bool permitted = !is_refusal(check.reason);
    const Json pattern = check.pattern ? render_pattern(*check.pattern) : Json(nullptr);
    return Json::object(
        {{"permitted", permitted},
         {"code", null_if_empty(text.code)},
         {"reason", text.name},
         {"message", null_if_empty(text.message)},
         {"hint", null_if_empty(text.hint)},
         {"domain_id", check.domain ? Json(check.domain->id) : Json(nullptr)},
         {"matching_pattern", permitted ? pattern : Json(nullptr)},
         {"nearest_pattern", permitted ? Json(nullptr) : pattern},
         {"grant", check.grant ? render_grant(*check.grant, context) : Json(nullptr)}});
}

Response post_redirect_check(const Call& call) {
    const Body body(call);
    const std::string url = body.text("redirect_url");
    const UrlRules rules{.loopback = Loopback{body.optional_flag("loopback").value_or(false)},
                         .relative = body.optional_flag("relative").value_or(false)};
    const Services& services = call.context.services;
    Judge judge;
    return ok(render_check(check_redirect(services.store.read(), services.suffixes, judge,
                                          call.context.caller.organization, url, rules),
                           call.context));
}

Schema check_schema() {
    using namespace schema;
    return object({{"permitted", flag()},
                   {"code", nullable(text())},
                   {"reason", text()},
                   {"message", nullable(text())},
                   {"hint", nullable(text())},
                   {"domain_id", nullable(text())},
                   {"matching_pattern", nullable(pattern_schema())},
                   {"nearest_pattern", nullable(pattern_schema())},
                   {"grant", nullable(grant_schema())}});
}

}  // namespace

Routes redirect_check_routes() {
    using namespace schema;
    return {
        Route("POST", "/v1/auth/orgs/redirect-checks", Access::reader,
              "Judge a URL as the edge would", post_redirect_check)
            .takes({{"redirect_url", text()},
                    {"loopback", omissible(flag())},
                    {"relative", omissible(flag())}})
            .answers(check_schema())
            .rate_limited(RateLimit::redirect_checks),
    };
}

}  // namespace redirect_guard
