#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "channel/descriptor.h"

// Failures throw std::system_error.
namespace redirect_guard {

/// Changes when a file is replaced or written to.
struct FileIdentity {
    std::uint64_t inode;
    std::int64_t size;
    std::int64_t modified_at;

    bool operator==(const FileIdentity&) const = default;
};

/// Nothing if there is no such file.
std::optional<FileIdentity> identify(const std::string& path);
FileIdentity identify(const Descriptor& file);

/// A whole file, mapped read-only. Processes that map one file share its memory.
class MappedFile {
public:
    explicit MappedFile(const std::string& path);
    ~MappedFile();
    MappedFile(const MappedFile&) = delete;
    MappedFile& operator=(const MappedFile&) = delete;

    [[nodiscard]] std::string_view bytes() const { return bytes_; }
    [[nodiscard]] const FileIdentity& identity() const { return identity_; }

private:
    FileIdentity identity_{};
    std::string_view bytes_;
};

/// A file that appears under its name whole and durable, or not at all.
class PendingFile {
public:
    static constexpr std::string_view prefix = "pending-";

    explicit PendingFile(const std::string& folder);
    ~PendingFile();
    PendingFile(const PendingFile&) = delete;
    PendingFile& operator=(const PendingFile&) = delete;

    void append(std::string_view bytes);
    [[nodiscard]] const std::string& path() const { return path_; }
    void commit(const std::string& path);

private:
    std::string folder_;
    std::string path_;
    Descriptor file_;
};

}  // namespace redirect_guard
