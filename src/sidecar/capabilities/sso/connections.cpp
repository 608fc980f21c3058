#include "sidecar/capabilities/sso/connections.h"

#include <algorithm>

#include "sidecar/accounts/input.h"
#include "sidecar/accounts/organizations.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/capabilities/sso/limits.h"
#include "sidecar/domains/addresses.h"
#include "sidecar/domains/events.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"
#include "sidecar/operations/quota.h"

namespace redirect_guard {
namespace {

ConnectionReport require_connection(const Transaction& transaction, const Caller& caller,
                                    const SsoConnectionId& id) {
    if (auto connection = find_connection(transaction, caller.organization, id)) {
        return {*connection, select_linked_domains(transaction, {*connection})[id]};
    }
    throw Failure("unknown_connection", "The organization has no connection with this ID.",
                  "Use an id from GET /v1/auth/orgs/connections.");
}

Domain require_routable(const Transaction& transaction, const Caller& caller,
                        const DomainName& name) {
    std::optional<Domain> domain = find_domain(transaction, caller.organization, name);
    if (!domain || domain->status != DomainStatus::active) {
        throw Failure(
            "domain_not_verified",
            "The organization has no active claim on " + name.text() + " that DNS proved.",
            "Verify it by DNS, and write it as its apex_domain.", {{"field", "domains"}});
    }
    return std::move(*domain);
}

void record(WriteTransaction& transaction, const Context& context, std::string_view action,
            const ConnectionReport& report) {
    const SsoConnection& connection = report.connection;
    const auto& role = connection.default_role;
    record_event(transaction, context, connection.organization, action, connection.id.text(),
                 {{"name", connection.name},
                  {"domains", report.domains},
                  {"default_role", role ? Json(to_string(*role)) : Json(nullptr)},
                  {"enabled", connection.enabled}});
}

/// A domain that stays is not looked at, so one that is downgraded holds up no other change.
void relink(WriteTransaction& transaction, const Context& context, const SsoConnectionId& id,
            const std::vector<DomainName>& before, const std::vector<DomainName>& after) {
    const auto announce = [&](const Domain& domain, std::string_view cause) {
        record_domain_change(transaction, context, DomainChange::updated, domain, cause,
                             {{"connection_id", id}});
    };
    for (const DomainName& name : before) {
        if (!std::ranges::binary_search(after, name)) {
            const Domain domain =
                find_domain(transaction, context.caller.organization, name).value();
            unlink_domain(transaction, id, domain.id);
            announce(domain, "connection_removed");
        }
    }
    for (const DomainName& name : after) {
        if (!std::ranges::binary_search(before, name)) {
            const Domain domain = require_routable(transaction, context.caller, name);
            link_domain(transaction, id, domain.id);
            announce(domain, "connection_added");
        }
    }
}

ConnectionReport with_settings(ConnectionReport report, const ConnectionSettings& settings) {
    SsoConnection& connection = report.connection;
    connection.name = settings.name.value_or(connection.name);
    connection.default_role = settings.default_role.value_or(connection.default_role);
    connection.enabled = settings.enabled.value_or(connection.enabled);
    if (settings.domains) {
        report.domains.assign(settings.domains->begin(), settings.domains->end());
    }
    return report;
}

/// Those that may sign in the domain's addresses now. `chosen` narrows them, and never adds one.
std::vector<SsoConnection> connections_serving(const Transaction& transaction, const Domain& domain,
                                               const std::optional<SsoConnectionId>& chosen) {
    if (domain.status != DomainStatus::active) {
        return {};
    }
    std::vector<SsoConnection> connections = select_connections_on(transaction, domain.id);
    std::erase_if(connections, [&](const SsoConnection& connection) {
        return !connection.enabled || (chosen && connection.id != *chosen);
    });
    return connections;
}

}  // namespace

ConnectionReport create_connection(const Context& context, const ConnectionSettings& settings) {
    WriteTransaction transaction = context.services.store.write();
    const OrganizationId organization = require_organization(transaction, context.caller).id;
    require_below(count_connections(transaction, organization), max_connections_per_organization,
                  {ErrorCode::limit_reached, "too_many_connections"},
                  "connections for an organization");
    const SsoConnection blank{.id = SsoConnectionId(new_identifier("con_")),
                              .organization = organization,
                              .created_at = context.services.now()};
    ConnectionReport report = with_settings({blank, {}}, settings);
    save_connection(transaction, report.connection);
    record(transaction, context, "connection.created", report);
    relink(transaction, context, blank.id, {}, report.domains);
    transaction.commit();
    return report;
}

Page<ConnectionReport> list_connections(const Context& context, const PageRequest& page) {
    const Transaction transaction = context.services.store.read();
    Page<SsoConnection> found = select_connections(transaction, context.caller.organization, page);
    Page<ConnectionReport> reports{{}, std::move(found.next)};
    auto linked = select_linked_domains(transaction, found.records);
    for (const SsoConnection& connection : found.records) {
        reports.records.push_back({connection, std::move(linked[connection.id])});
    }
    return reports;
}

ConnectionReport read_connection(const Context& context, const SsoConnectionId& id) {
    return require_connection(context.services.store.read(), context.caller, id);
}

ConnectionReport change_connection(const Context& context, const SsoConnectionId& id,
                                   const ConnectionSettings& settings) {
    WriteTransaction transaction = context.services.store.write();
    const ConnectionReport before = require_connection(transaction, context.caller, id);
    ConnectionReport after = with_settings(before, settings);
    if (after.connection != before.connection || after.domains != before.domains) {
        save_connection(transaction, after.connection);
        record(transaction, context, "connection.updated", after);
        relink(transaction, context, id, before.domains, after.domains);
        transaction.commit();
    }
    return after;
}

SsoConnection remove_connection(const Context& context, const SsoConnectionId& id) {
    WriteTransaction transaction = context.services.store.write();
    const ConnectionReport report = require_connection(transaction, context.caller, id);
    record(transaction, context, "connection.deleted", report);
    relink(transaction, context, id, report.domains, {});
    delete_connection(transaction, id);
    transaction.commit();
    return report.connection;
}

std::vector<SsoConnection> route_sign_in(const Services& services, std::string_view identifier,
                                         const std::optional<SsoConnectionId>& chosen) {
    const Result<std::string> address = parse_email_address(identifier);
    if (!address) {
        return {};
    }
    const Transaction transaction = services.store.read();
    const auto domain = find_domain_of_address(transaction, services.suffixes, *address);
    return domain ? connections_serving(transaction, *domain, chosen)
                  : std::vector<SsoConnection>();
}

std::optional<Role> role_through(const Transaction& transaction, const Domain& domain,
                                 const SsoConnectionId& connection, Role usual) {
    const auto serving = connections_serving(transaction, domain, connection);
    return serving.empty() ? std::nullopt
                           : std::optional(serving.front().default_role.value_or(usual));
}

}  // namespace redirect_guard
