#include "sidecar/capabilities/email_codes/routes.h"

#include <array>

#include "sidecar/accounts/input.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/base/text.h"
#include "sidecar/capabilities/email_codes/limits.h"
#include "sidecar/capabilities/email_codes/rules.h"

namespace redirect_guard {
namespace {

using namespace schema;
using enum ErrorCode;

constexpr std::string_view email_challenges_path = "/v1/auth/orgs/domains/challenges/email";

/// In the order of `EmailChallengeStatus`.
constexpr std::array<std::string_view, 3> status_names{"pending", "verified", "expired"};

Json render(const EmailChallengeReport& report) {
    const EmailChallenge& challenge = report.challenge;
    return Json::object({{"challenge_id", challenge.id},
                         {"status", status_names.at(static_cast<std::size_t>(report.status))},
                         {"apex_domain", challenge.name},
                         {"affiliation_email_address", challenge.address},
                         {"tries_left", challenge.tries_left},
                         {"expires_at", challenge.expires_at},
                         {"domain_id", challenge.domain}});
}

Result<std::string> parse_code(std::string_view entry) {
    const std::string_view code = trim_blanks(entry);
    if (code.size() != email_code_digits ||
        code.find_first_not_of("0123456789") != std::string_view::npos) {
        return bad_input("malformed", "It must be the six digits in the email.");
    }
    return std::string(code);
}

Response post_challenge(const Call& call) {
    const Body body(call);
    const auto address = body.optional_parsed("affiliation_email_address", parse_email_address);
    return created(render(start_email_challenge(call.context, body.text("apex_domain"), address,
                                                domain_settings_in(body, call.context.services))));
}

Response get_challenges(const Call& call) {
    const auto found = list_email_challenges(call.context, requested_page(call.request));
    return ok(render_page("challenges", found, render));
}

Response post_answer(const Call& call) {
    const std::string code = Body(call).parsed("code", parse_code);
    const Domain domain = answer_email_challenge(call.context, call.id<EmailChallengeId>(), code);
    return ok(Json::object({{"domain_id", domain.id}, {"apex_domain", domain.name}}));
}

Json read_challenge(const Call& call) {
    return render(read_email_challenge(call.context, call.id<EmailChallengeId>()));
}

void cancel(const Call& call) {
    cancel_email_challenge(call.context, call.id<EmailChallengeId>());
}

Schema email_challenge_schema() {
    return named("EmailChallenge",
                 object({{"challenge_id", text()},
                         {"status", choice({status_names.begin(), status_names.end()})},
                         {"apex_domain", text()},
                         {"affiliation_email_address", text()},
                         {"tries_left", integer()},
                         {"expires_at", schema::time()},
                         {"domain_id", nullable(text())}}));
}

Fields email_challenge_fields() {
    return {{"apex_domain", text()}, {"affiliation_email_address", omissible(text())}};
}

Routes email_code_routes() {
    return {
        Route("POST", email_challenges_path, Access::owner, "Mail a code to an address at a domain",
              post_challenge)
            .takes(email_challenge_fields())
            .creates(email_challenge_schema())
            .fails_with({apex_invalid, domain_held, feature_disabled, limit_reached})
            .rate_limited(),
        Route("GET", email_challenges_path, Access::reader, "List unanswered email challenges",
              get_challenges)
            .lists(page("challenges", email_challenge_schema())),
        Route("POST", "/v1/auth/orgs/domains/challenges/{id}/answer", Access::owner,
              "Answer an email challenge", post_answer)
            .takes({{"code", text()}})
            .answers(object({{"domain_id", text()}, {"apex_domain", text()}}))
            .fails_with({challenge_not_found, challenge_expired, code_incorrect, domain_held,
                         feature_disabled})
            .rate_limited(),
    };
}

}  // namespace

Capability email_codes_capability() {
    return {.resources = {{"Email codes", email_code_routes()}},
            .challenges = ChallengeKind{email_challenge_prefix, email_challenge_schema(),
                                        email_challenges_path, email_challenge_fields(),
                                        read_challenge, cancel}};
}

}  // namespace redirect_guard
