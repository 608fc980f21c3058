#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "redirect_guard/descriptor.h"

// Failures throw std::system_error.
namespace redirect_guard {

/// Changes when a file is replaced or written to.
struct FileIdentity {
    std::uint64_t inode;
    std::int64_t size;
    std::int64_t modified_at;

    bool operator==(const FileIdentity&) const = default;
};

/// Empty on failure, with `errno` set. It never waits, whatever kind of file it finds.
Descriptor open_for_reading(const std::string& path);

/// Nothing if there is no such file.
std::optional<FileIdentity> identify(const std::string& path);
FileIdentity identify(const Descriptor& file);

/// A file that appears under its name whole and durable, or not at all.
class PendingFile {
public:
    static constexpr std::string_view prefix = "pending-";

    explicit PendingFile(const std::string& folder);
    ~PendingFile();
    PendingFile(const PendingFile&) = delete;
    PendingFile& operator=(const PendingFile&) = delete;

    void append(std::string_view bytes);
    /// Makes the bytes durable and ends the writing, which `commit` does otherwise.
    void finish();
    [[nodiscard]] const std::string& path() const { return path_; }
    void commit(const std::string& path);

private:
    std::string folder_;
    std::string path_;
    Descriptor file_;
};

}  // namespace redirect_guard
