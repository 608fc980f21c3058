#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "channel/report/board.h"
#include "redirect_guard/outline.h"
#include "redirect_guard/reason.h"

// The JSON of a report. docs/redis.md describes it.
namespace redirect_guard {

struct RequestCounts {
    std::uint64_t allowed = 0;
    std::uint64_t refused = 0;
    std::uint64_t not_judged = 0;
};

/// Refusals that differ at most in their paths. The outline is that of the first.
struct RefusalGroup {
    Outline outline;
    std::string field;
    Reason reason = Reason::none;
    bool enforced = false;
    std::uint64_t count = 0;
};

/// The two lists of one report. Each element has a comma before it.
struct ReportPage {
    std::string traffic;
    std::string refusals;
};

/// Fills pages, with each organization whole on one.
class PageWriter {
public:
    explicit PageWriter(std::size_t max_pages) : max_pages_(max_pages) {}

    /// False if the pages are full.
    [[nodiscard]] bool add(std::string_view organization, const RequestCounts& counts,
                           std::span<const RefusalGroup> groups = {});
    [[nodiscard]] std::span<const ReportPage> pages() const { return pages_; }

private:
    std::size_t max_pages_;
    std::vector<ReportPage> pages_;
    ReportPage entry_;
};

struct EdgeIdentity {
    /// The ID is the same after a restart, and differs between instances and between machines.
    static EdgeIdentity of(std::string_view host_name, std::string_view instance);

    std::string id;
    std::string name;
};

struct ReportFlags {
    bool lost = false;
    bool last = false;
};

[[nodiscard]] std::string write_report(const EdgeIdentity& edge, const Run& run, ReportFlags flags,
                                       const ReportPage& page);

}  // namespace redirect_guard
