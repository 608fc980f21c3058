#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "channel/report/report_limits.h"
#include "redirect_guard/note_ring.h"
#include "redirect_guard/reporter.h"

namespace redirect_guard {

/// Writes refusals with their details, as far as that is fair to the other organizations.
class DetailWriter {
public:
    /// False if it has written nothing.
    [[nodiscard]] bool write(NoteRing& ring, const NotedRefusal& refusal) noexcept;

private:
    /// Shared by the organizations whose IDs hash alike.
    struct Budget {
        /// The ring's read position, which a collection moves on.
        std::uint64_t since = 0;
        std::size_t spent = 0;
    };

    std::array<Budget, report_limits::detail_budgets> budgets_;
};

/// The start of any note. It points into the ring.
struct NoteOpening {
    explicit NoteOpening(const char* bytes)
        : note(static_cast<Note>(bytes[0])),
          organization(bytes + NoteRing::opening_bytes, static_cast<unsigned char>(bytes[1])) {}

    [[nodiscard]] std::size_t size() const { return NoteRing::opening_bytes + organization.size(); }

    Note note;
    std::string_view organization;
};

/// Reads the rest of a `detailed_refusal`, and moves `position` past that rest.
[[nodiscard]] NotedRefusal read_details(const NoteOpening& opening, std::uint64_t& position);

}  // namespace redirect_guard
