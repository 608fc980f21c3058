#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "channel/cache/files.h"

// Failures throw std::runtime_error.
namespace redirect_guard {

struct Unmapper {
    void operator()(char* address) const;

    std::size_t size = 0;
};

using Pages = std::unique_ptr<char, Unmapper>;

/// A whole file, mapped read-only. Processes that map one file share its memory.
///
/// Look-ups trust bytes that were checked once, so those must never change. A read lease makes the
/// kernel hold back whoever would write to the file, until `detach` has copied it. Where the file
/// system has no leases, nothing does.
class MappedFile {
public:
    explicit MappedFile(const std::string& path);

    [[nodiscard]] std::string_view bytes() const {
        return {pages_.get(), pages_.get_deleter().size};
    }
    [[nodiscard]] const FileIdentity& identity() const { return identity_; }
    /// What the file is called now.
    [[nodiscard]] std::string name() const;

    [[nodiscard]] bool has_waiting_writer() const;
    /// Puts a private copy at the same address, unnoticed by readers, and lets writers in.
    void detach();
    [[nodiscard]] bool is_detached() const { return detached_; }

private:
    std::string path_;
    Descriptor file_;
    FileIdentity identity_{};
    Pages pages_;
    bool leased_ = false;
    std::atomic<bool> detached_ = false;
};

/// Knows every file that it has mapped, so that one thread can answer for the leases of all.
class Mappings {
public:
    [[nodiscard]] std::shared_ptr<const MappedFile> map(const std::string& path);

    /// Detaches each file that another program waits to write, and gives their paths. The kernel
    /// waits for fs.lease-break-time, 45 seconds by default. Only one thread may call this.
    [[nodiscard]] std::set<std::string> yield_to_writers();

private:
    std::vector<std::weak_ptr<MappedFile>> list();

    std::mutex mutex_;
    std::vector<std::weak_ptr<MappedFile>> files_;
};

}  // namespace redirect_guard
