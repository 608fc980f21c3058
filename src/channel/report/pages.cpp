#include "channel/report/pages.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <fstream>

#include "channel/report/report_limits.h"
#include "redirect_guard/digest.h"
#include "snapshot/hash.h"

namespace redirect_guard {
namespace {

constexpr bool is_plain_in_json(char c) {
    return c >= ' ' && c <= '~' && c != '"' && c != '\\';
}

/// What is neither printable ASCII nor JSON's own becomes `?`: only a bad ID can hold any.
void append_json_string(std::string& out, std::string_view opening, std::string_view text) {
    out.append(opening).push_back('"');
    if (std::ranges::all_of(text, [](char c) { return is_plain_in_json(c); })) {
        out.append(text).push_back('"');
        return;
    }
    for (const char c : text) {
        const bool escaped = c == '"' || c == '\\';
        out.append(escaped ? "\\" : "").push_back(escaped || is_plain_in_json(c) ? c : '?');
    }
    out.push_back('"');
}

void append_json_number(std::string& out, std::string_view opening, std::uint64_t number) {
    std::array<char, 20> digits;
    out.append(opening).append(digits.data(),
                               std::to_chars(digits.begin(), digits.end(), number).ptr);
}

void append_json_flag(std::string& out, std::string_view opening, bool flag) {
    out.append(opening).append(flag ? "true" : "false");
}

void append_json_list(std::string& out, std::string_view opening, std::string_view elements) {
    out.append(opening).append("[").append(elements.substr(elements.empty() ? 0 : 1)).append("]");
}

void append_refusal_group(std::string& out, std::string_view organization,
                          const RefusalGroup& group) {
    append_json_string(out, R"(,{"organization":)", organization);
    append_json_string(out, R"(,"host":)", group.outline.host);
    append_json_string(out, R"(,"origin":)", group.outline.origin);
    append_json_string(out, R"(,"path":)", group.outline.path);
    append_json_string(out, R"(,"field":)", group.field);
    append_json_string(out, R"(,"reason":)", describe(group.reason).name);
    append_json_flag(out, R"(,"enforced":)", group.enforced);
    append_json_number(out, R"(,"count":)", group.count);
    out.push_back('}');
}

std::string in_hexadecimal(std::uint64_t number) {
    std::array<char, 16> digits;
    return {digits.data(), std::to_chars(digits.begin(), digits.end(), number, 16).ptr};
}

std::size_t page_bytes(const ReportPage& page) {
    return page.traffic.size() + page.refusals.size();
}

}  // namespace

bool PageWriter::add(std::string_view organization, const RequestCounts& counts,
                     std::span<const RefusalGroup> groups) {
    entry_.traffic.clear();
    entry_.refusals.clear();
    append_json_string(entry_.traffic, R"(,{"organization":)", organization);
    append_json_number(entry_.traffic, R"(,"allowed":)", counts.allowed);
    append_json_number(entry_.traffic, R"(,"refused":)", counts.refused);
    append_json_number(entry_.traffic, R"(,"not_judged":)", counts.not_judged);
    entry_.traffic.push_back('}');
    for (const RefusalGroup& group : groups) {
        append_refusal_group(entry_.refusals, organization, group);
    }
    if (pages_.empty() ||
        page_bytes(pages_.back()) + page_bytes(entry_) > report_limits::max_page_bytes) {
        if (pages_.size() == max_pages_) {
            return false;
        }
        pages_.emplace_back();
    }
    pages_.back().traffic += entry_.traffic;
    pages_.back().refusals += entry_.refusals;
    return true;
}

EdgeIdentity EdgeIdentity::of(std::string_view host_name, std::string_view instance) {
    // Machines made from one image may share a name. A container may have no such file.
    std::string machine;
    std::getline(std::ifstream("/etc/machine-id"), machine);
    const Digest digest = sha256(machine.append("\n").append(instance));
    return {in_hexadecimal(hash_of(as_text(digest), 0)),
            printable(host_name, report_limits::max_host_name_bytes)};
}

std::string write_report(const EdgeIdentity& edge, const Run& run, ReportFlags flags,
                         const ReportPage& page) {
    std::string out;
    append_json_string(out, R"({"format":1,"edge":)", edge.id);
    append_json_string(out, R"(,"name":)", edge.name);
    append_json_string(out, R"(,"release":)", REDIRECT_GUARD_VERSION);
    append_json_string(out, R"(,"run":)", in_hexadecimal(run.id));
    append_json_number(out, R"(,"sequence":)", run.sequence);
    append_json_number(out, R"(,"version":)", run.version);
    append_json_flag(out, R"(,"lost":)", flags.lost);
    append_json_flag(out, R"(,"last":)", flags.last);
    append_json_list(out, R"(,"traffic":)", page.traffic);
    append_json_list(out, R"(,"refusals":)", page.refusals);
    out.push_back('}');
    return out;
}

}  // namespace redirect_guard
