#include "fleet.h"

#include <filesystem>
#include <map>
#include <utility>
#include <vector>

#include "redirect_guard/table_builder.h"

namespace redirect_guard {
namespace {

std::string padded(std::size_t number, std::size_t digits) {
    const std::string text = std::to_string(number);
    return std::string(digits - text.size(), '0') + text;
}

Pattern grant(const std::string& text) {
    return *parse_any_pattern(text, Match::prefix);
}

void add_grants(TableBuilder& builder, std::size_t customers) {
    for (std::size_t customer = 0; customer < customers; ++customer) {
        const std::string name = domain_of(customer);
        builder.add_organization({.organization = OrganizationId(organization_of(customer)),
                                  .grants = {grant("https://login.example.net/" + name + "/*"),
                                             grant("acmedesk://" + name + "/signed-in"),
                                             grant("http://wiki." + name + ".example:8080/*")}});
    }
    constexpr std::size_t tools = 20;
    std::vector<Pattern> common;
    for (std::size_t tool = 0; tool < tools; ++tool) {
        common.push_back(grant("https://tool-" + padded(tool, 2) + ".example.org/mcp/callback"));
    }
    builder.set_common_grants(common);
}

Fleet build(std::size_t customers, Grants grants) {
    TableBuilder builder;
    if (grants == Grants::with) {
        add_grants(builder, customers);
    }
    for (std::size_t customer = 0; customer < customers; ++customer) {
        const std::string name = domain_of(customer);
        const OrganizationId organization(organization_of(customer));
        Pattern preview = *parse_pattern("https://*.preview." + name + "/cb");
        preview.subdomain_regex = "pr-[0-9]+";
        builder.add_domain({DomainName(name),
                            organization,
                            false,
                            {*parse_pattern("https://app." + name + "/cb"),
                             *parse_pattern("https://www." + name + "/auth/callback"), preview},
                            {}});
        builder.add_key(sha256(key_of(customer)), organization);
    }
    Fleet fleet{map_as_file(std::move(builder).finish(1)), {}};
    fleet.snapshot.base = *Table::load(fleet.file->bytes());
    return fleet;
}

}  // namespace

std::string domain_of(std::size_t customer) {
    return "customer-" + padded(customer, 7) + ".com";
}

std::string organization_of(std::size_t customer) {
    return "org_" + padded(customer, 12);
}

std::string key_of(std::size_t customer) {
    return "key_" + padded(customer, 40);
}

std::unique_ptr<MappedFile> map_as_file(std::string_view bytes) {
    PendingFile file(std::filesystem::temp_directory_path());
    file.append(bytes);
    file.finish();
    return std::make_unique<MappedFile>(file.path());
}

const Fleet& Fleet::of(std::size_t customers, Grants grants) {
    static std::map<std::pair<std::size_t, Grants>, Fleet> fleets;
    const std::pair kind(customers, grants);
    const auto found = fleets.find(kind);
    return found != fleets.end() ? found->second
                                 : fleets.emplace(kind, build(customers, grants)).first->second;
}

}  // namespace redirect_guard
