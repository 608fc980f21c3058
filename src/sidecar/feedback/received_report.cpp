#include "sidecar/feedback/received_report.h"

#include <simdjson.h>

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "sidecar/base/log.h"
#include "sidecar/feedback/causes.h"
#include "sidecar/feedback/limits.h"
#include "sidecar/store/limits.h"

namespace redirect_guard {
namespace {

using Element = simdjson::dom::element;

struct BadMember : std::runtime_error {
    explicit BadMember(std::string_view name)
        : std::runtime_error(std::string(name) + " is missing or out of bounds") {}
};

template <typename Value>
Value member_of(Element object, std::string_view name) {
    Value value{};
    if (object[name].get(value) != simdjson::SUCCESS) {
        throw BadMember(name);
    }
    return value;
}

std::int64_t number_in(Element object, std::string_view name, std::int64_t least,
                       std::int64_t most) {
    const auto number = member_of<std::int64_t>(object, name);
    if (number < least || number > most) {
        throw BadMember(name);
    }
    return number;
}

bool is_plain_text(std::string_view text, std::size_t most) {
    return text.size() <= most &&
           std::ranges::all_of(text, [](char each) { return each >= ' ' && each <= '~'; });
}

std::string plain_text_in(Element object, std::string_view name, std::size_t most,
                          std::string_view forbidden = {}) {
    const auto text = member_of<std::string_view>(object, name);
    if (!is_plain_text(text, most) || text.find_first_of(forbidden) != std::string_view::npos) {
        throw BadMember(name);
    }
    return std::string(text);
}

/// For names that the operator chose, which need not be ASCII.
std::string name_in(Element object, std::string_view name, std::size_t most) {
    return printable(member_of<std::string_view>(object, name).substr(0, most));
}

KnownEdge edge_in(Element report, Time time) {
    using namespace feedback_limits;
    std::string id = plain_text_in(report, "edge", max_token_bytes);
    if (id.empty() || id.find_first_not_of("0123456789abcdefghijklmnopqrstuvwxyz-") != id.npos) {
        throw BadMember("edge");
    }
    return {.id = KnownEdgeId(std::move(id)),
            .name = name_in(report, "name", max_name_bytes),
            .release = plain_text_in(report, "release", max_token_bytes),
            .version = static_cast<Version>(number_in(report, "version", 0, max_stored_count)),
            .run = plain_text_in(report, "run", max_token_bytes),
            .sequence = number_in(report, "sequence", 1, max_stored_count),
            .heard_at = time,
            .stopped = member_of<bool>(report, "last")};
}

/// Nothing if no organization can have the ID, which may have come from a request's header.
std::optional<OrganizationId> organization_in(Element object) {
    const auto id = member_of<std::string_view>(object, "organization");
    return is_plain_text(id, max_organization_id_bytes)
               ? std::optional(OrganizationId(std::string(id)))
               : std::nullopt;
}

std::vector<ReceivedTraffic> traffic_in(Element report) {
    std::vector<ReceivedTraffic> traffic;
    for (const Element line : member_of<simdjson::dom::array>(report, "traffic")) {
        const auto count = [&](std::string_view name) {
            return number_in(line, name, 0, feedback_limits::max_count);
        };
        if (auto organization = organization_in(line)) {
            traffic.push_back({std::move(*organization), count("allowed"), count("refused"),
                               count("not_judged")});
        }
    }
    return traffic;
}

std::optional<StoredRefusal> refusal_in(Element line, Time time) {
    using namespace feedback_limits;
    try {
        StoredRefusal refusal{.organization = organization_in(line).value_or(OrganizationId()),
                              .host = plain_text_in(line, "host", max_name_bytes),
                              .field = name_in(line, "field", max_field_bytes),
                              .reason = plain_text_in(line, "reason", max_token_bytes),
                              .origin = plain_text_in(line, "origin", max_origin_bytes, "?#@"),
                              .path = plain_text_in(line, "path", max_path_bytes, "?#"),
                              .enforced = member_of<bool>(line, "enforced"),
                              .count = number_in(line, "count", 1, max_count),
                              .first_at = time,
                              .last_at = time};
        if (!refusal.organization.empty() && refusal_reason_named(refusal.reason)) {
            return refusal;
        }
        return std::nullopt;
    } catch (const BadMember&) {
        return std::nullopt;
    }
}

ReceivedReport report_in(Element root, Time time) {
    number_in(root, "format", 1, 1);
    ReceivedReport report{.edge = edge_in(root, time),
                          .lost = member_of<bool>(root, "lost"),
                          .traffic = traffic_in(root)};
    for (const Element line : member_of<simdjson::dom::array>(root, "refusals")) {
        if (auto refusal = refusal_in(line, time)) {
            report.refusals.push_back(std::move(*refusal));
        }
    }
    return report;
}

}  // namespace

Result<ReceivedReport> read_received_report(const InboxEntry& entry) {
    thread_local simdjson::dom::parser parser(feedback_limits::max_report_bytes);
    Element root;
    if (const auto error = parser.parse(entry.report).get(root); error != simdjson::SUCCESS) {
        return Problem{"unreadable",
                       error == simdjson::CAPACITY ? "it is too large" : "it is not JSON"};
    }
    try {
        return report_in(root, entry.time);
    } catch (const BadMember& error) {
        return Problem{"unreadable", error.what()};
    }
}

}  // namespace redirect_guard
