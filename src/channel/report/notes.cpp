#include "channel/report/notes.h"

#include <cstring>
#include <functional>

#include "redirect_guard/fields.h"

namespace redirect_guard {
namespace {

/// The field's name and the URL follow it.
struct DetailHeader {
    Reason reason;
    bool enforced;
    std::uint16_t field_bytes;
    std::uint16_t url_bytes;
};

constexpr std::size_t max_detail_bytes =
    sizeof(DetailHeader) + max_field_name_bytes + report_limits::max_noted_url_bytes;
static_assert(NoteRing::opening_bytes + max_organization_id_bytes + max_detail_bytes <=
              NoteRing::max_note_bytes);

}  // namespace

bool DetailWriter::write(NoteRing& ring, const NotedRefusal& refusal) noexcept {
    Budget& budget =
        budgets_[std::hash<std::string_view>()(refusal.organization) % budgets_.size()];
    if (const std::uint64_t position = ring.read_position(); budget.since != position) {
        budget = {position, 0};
    }
    if (budget.spent >= report_limits::detail_bytes_per_organization) {
        return false;
    }
    const std::string_view field = refusal.field.substr(0, max_field_name_bytes);
    std::string_view url = refusal.url.substr(0, report_limits::max_noted_url_bytes);
    url = url.substr(0, url.find('?'));
    const DetailHeader header{refusal.reason, refusal.enforced,
                              static_cast<std::uint16_t>(field.size()),
                              static_cast<std::uint16_t>(url.size())};
    std::array<char, max_detail_bytes> bytes;
    std::memcpy(bytes.data(), &header, sizeof header);
    std::size_t size = sizeof header;
    size += field.copy(bytes.data() + size, field.size());
    size += url.copy(bytes.data() + size, url.size());
    budget.spent += size + refusal.organization.size();
    return ring.write(Note::detailed_refusal, refusal.organization, {bytes.data(), size},
                      report_limits::ring_bytes_for_details);
}

NotedRefusal read_details(const NoteOpening& opening, std::uint64_t& position) {
    const char* const start = opening.organization.data() + opening.organization.size();
    DetailHeader header{};
    std::memcpy(&header, start, sizeof header);
    const std::string_view field(start + sizeof header, header.field_bytes);
    const std::string_view url(field.data() + field.size(), header.url_bytes);
    position += sizeof header + field.size() + url.size();
    return {opening.organization, url, field, header.reason, header.enforced};
}

}  // namespace redirect_guard
