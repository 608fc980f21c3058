#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace redirect_guard {

/// Asks for the records whose sort key follows `after`, so a late page costs what the first does.
struct PageRequest {
    /// One more than is shown, to learn whether another page follows.
    [[nodiscard]] std::int64_t rows_to_read() const { return static_cast<std::int64_t>(limit) + 1; }

    /// At least 1.
    std::size_t limit = 1;
    std::string after{};
};

template <typename Record>
struct Page {
    std::vector<Record> records;
    /// The next page's `after`; nothing on the last page.
    std::optional<std::string> next;
};

template <typename Record, typename Key>
Page<Record> page_of(std::vector<Record> rows, const PageRequest& request, Key Record::*sort_key) {
    std::optional<std::string> next;
    if (rows.size() > request.limit) {
        rows.pop_back();
        next = (rows.back().*sort_key).text();
    }
    return {std::move(rows), std::move(next)};
}

}  // namespace redirect_guard
