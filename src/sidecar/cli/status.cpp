#include "sidecar/cli/status.h"

#include <algorithm>
#include <iostream>

#include "sidecar/base/json.h"
#include "sidecar/cli/health.h"
#include "sidecar/database/address.h"
#include "sidecar/import/times.h"
#include "sidecar/suffixes/upkeep.h"

namespace redirect_guard {
namespace {

Json::Members counts_in(const Inventory& inventory) {
    return {{"organizations", inventory.organizations},
            {"active_domains", inventory.active_domains},
            {"downgraded_domains", inventory.downgraded_domains},
            {"patterns", inventory.patterns},
            {"grants", inventory.grants},
            {"keys", inventory.keys},
            {"pending_challenges", inventory.pending_challenges}};
}

std::vector<std::string> names_in(const std::vector<PublishedHead>& heads) {
    std::vector<std::string> names;
    names.reserve(heads.size());
    for (const PublishedHead& head : heads) {
        names.push_back(to_string(head.installation));
    }
    return names;
}

Json json_of(const Config& config, const Health& health) {
    const auto& [now, database, head, company, age, problems, warnings] = health;
    return Json::object({
        {"healthy", problems.empty()},
        {"installation", database ? Json(to_string(database->installation.id)) : nullptr},
        {"company", names_in(company)},
        {"database",
         Json::object({{"address", database_name(config.database)},
                       {"schema", database ? Json(database->inventory.schema) : nullptr},
                       {"version", database ? Json(database->version) : nullptr}})},
        {"counts", database ? Json::object(counts_in(database->inventory)) : nullptr},
        {"redis", Json::object({{"address", to_string(config.redis)},
                                {"version", head ? Json(head->version) : nullptr},
                                {"confirmed_at", head ? Json(head->confirmed_at) : nullptr}})},
        {"suffix_list", Json::object({{"file", suffix_list_file(config).string()},
                                      {"age_days", age ? Json(age->count()) : nullptr}})},
        {"outbox", database ? Json::object({{"messages", database->outbox.messages},
                                            {"oldest", database->outbox.oldest}})
                            : nullptr},
        {"problems", problems},
        {"warnings", warnings},
    });
}

void print_line(std::string label, const std::string& text) {
    constexpr std::size_t label_width = 20;
    std::replace(label.begin(), label.end(), '_', ' ');
    label.resize(label_width, ' ');
    std::cout << label << printable(text) << '\n';
}

void print_database(const DatabaseHealth& database) {
    print_line("installation", to_string(database.installation.id));
    print_line("schema", std::to_string(database.inventory.schema));
    for (const auto& [name, count] : counts_in(database.inventory)) {
        print_line(std::string(name), count.text());
    }
    const auto& [messages, oldest] = database.outbox;
    print_line("outbox", std::to_string(messages) + " waiting" +
                             (oldest ? ", since " + write_timestamp(*oldest) : ""));
    print_line("database version", std::to_string(database.version));
}

void print_text(const Config& config, const Health& health) {
    print_line("database", database_name(config.database));
    if (health.database) {
        print_database(*health.database);
    }
    print_line("redis", to_string(config.redis));
    if (health.head) {
        print_line("redis version", std::to_string(health.head->version) + ", confirmed " +
                                        write_timestamp(health.head->confirmed_at));
    }
    const auto& age = health.suffix_list_age;
    print_line("suffix list", suffix_list_file(config).string() +
                                  (age ? ", " + std::to_string(age->count()) + " days old" : ""));
    for (const std::string& warning : health.warnings) {
        print_line("warning", warning);
    }
    for (const std::string& problem : health.problems) {
        print_line("problem", problem);
    }
    print_line("status", health.problems.empty() ? "healthy" : "unhealthy");
}

}  // namespace

int run_status(const Config& config, const StatusOptions& options) {
    const Health health = examine_health(config);
    if (options.json) {
        std::cout << json_of(config, health).text() << '\n';
    } else {
        print_text(config, health);
    }
    return health.problems.empty() ? 0 : 1;
}

}  // namespace redirect_guard
