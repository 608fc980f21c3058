#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "channel/cache/mapped_file.h"
#include "redirect_guard/table.h"

// The same customers as in bench/fleet.py.
namespace redirect_guard {

std::string domain_of(std::size_t customer);
std::string organization_of(std::size_t customer);
std::string key_of(std::size_t customer);

/// Writes a temporary file and maps it, as an edge maps its cache.
std::unique_ptr<MappedFile> map_as_file(std::string_view bytes);

/// With them, each customer also has three grants, and everyone has twenty.
enum class Grants : bool { without, with };

/// A snapshot of customers with an organization, a key, a domain and three patterns each.
struct Fleet {
    /// Built at first use, and kept.
    static const Fleet& of(std::size_t customers, Grants grants = Grants::without);

    std::unique_ptr<MappedFile> file;
    Snapshot snapshot;
};

}  // namespace redirect_guard
