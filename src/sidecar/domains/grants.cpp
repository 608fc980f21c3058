#include "sidecar/domains/grants.h"

#include <string_view>
#include <utility>

#include "sidecar/accounts/organizations.h"
#include "sidecar/domains/pattern_rules.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard {
namespace {

Pattern require_grantable(const Context& context, const GrantRequest& request) {
    Result<Pattern> pattern = vet_grant(request.text, request.grantee, context.services.suffixes);
    if (!pattern) {
        throw Failure(ErrorCode::invalid_pattern, pattern.problem(),
                      "A grant is one URL, as in https://app.example.com/cb/* or myapp://done.");
    }
    return std::move(*pattern);
}

VettedGrant place_grant(const Transaction& transaction, Caller caller, const Grantee& grantee,
                        const Pattern& pattern) {
    if (const std::optional<OrganizationId>& organization = grantee.organization()) {
        caller.organization = *organization;
        require_organization(transaction, caller);
    }
    if (std::optional<Grant> known = find_grant(transaction, grantee, pattern)) {
        return {pattern, std::move(known)};
    }
    if (const auto problem = check_room_for_grant(count_grants(transaction, grantee), pattern)) {
        throw Failure(problem->reason == "too_many_grants" ? ErrorCode::limit_reached
                                                           : ErrorCode::invalid_pattern,
                      *problem, "Delete a grant that is no longer needed.");
    }
    return {pattern, std::nullopt};
}

}  // namespace

void record_grant_event(WriteTransaction& transaction, const Author& author,
                        std::string_view action, const Grant& grant) {
    record_event(transaction, author, grant.grantee.organization().value_or(OrganizationId()),
                 action, grant.id.text(),
                 {{"everyone", grant.grantee.is_everyone()},
                  {"pattern", grant.text.pattern},
                  {"match", to_string(grant.text.match)},
                  {"subdomain_regex", grant.text.subdomain_regex},
                  {"path_regex", grant.text.path_regex},
                  {"note", grant.note}});
}

VettedGrant preview_grant(const Context& context, const GrantRequest& request) {
    const Pattern pattern = require_grantable(context, request);
    return place_grant(context.services.store.read(), context.caller, request.grantee, pattern);
}

Grant create_grant(const Context& context, const GrantRequest& request) {
    const Pattern pattern = require_grantable(context, request);
    WriteTransaction transaction = context.services.store.write();
    if (auto known = place_grant(transaction, context.caller, request.grantee, pattern).known) {
        return std::move(*known);
    }
    Grant grant =
        insert_grant(transaction, request.grantee, pattern, request.note, context.services.now());
    record_grant_event(transaction, context, "grant.created", grant);
    transaction.commit();
    return grant;
}

Grant remove_grant(const Context& context, const GrantId& id) {
    WriteTransaction transaction = context.services.store.write();
    const std::optional<Grant> grant = find_grant(transaction, id);
    if (!grant) {
        throw Failure("unknown_grant", "No grant has this ID.", "Use an id from GET /v1/grants.");
    }
    delete_grant(transaction, *grant);
    record_grant_event(transaction, context, "grant.deleted", *grant);
    transaction.commit();
    return *grant;
}

Page<Grant> list_grants(const Context& context, const PageRequest& page,
                        const std::optional<Grantee>& grantee) {
    return select_grants(context.services.store.read(), grantee, page);
}

Page<Grant> list_own_grants(const Context& context, const PageRequest& page) {
    return select_grants_applying_to(context.services.store.read(), context.caller.organization,
                                     page);
}

}  // namespace redirect_guard
