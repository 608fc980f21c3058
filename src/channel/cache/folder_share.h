#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "redirect_guard/feed.h"

namespace redirect_guard {

/// Gives an NGINX instance its part of a cache folder. Instances with the same Redis and keys use
/// one part, and the first has the folder itself. Any other gets a folder inside it, so that it
/// never serves what was fetched for another. An instance keeps its snapshot when its settings
/// change. The file `instances` remembers who has what; trouble with it never stops an edge.
class FolderShare {
public:
    explicit FolderShare(const FeedSettings& settings);

    [[nodiscard]] std::string path() const { return path_of(own_.part); }
    /// Makes the folder and the record again, should they have been removed.
    void renew() const;

private:
    /// The first three are hashes. Part 0 is the folder itself.
    struct Entry {
        std::uint64_t instance;
        std::uint64_t redis;
        std::uint64_t keys;
        std::uint64_t part;

        [[nodiscard]] bool has_settings_of(const Entry& other) const {
            return redis == other.redis && keys == other.keys;
        }
        bool operator==(const Entry&) const = default;
    };
    class Register;

    [[nodiscard]] std::string path_of(std::uint64_t part) const;
    [[nodiscard]] std::uint64_t choose_part(const std::vector<Entry>& entries) const;

    std::string folder_;
    bool shares_;
    Entry own_;
};

}  // namespace redirect_guard
