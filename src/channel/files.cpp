#include "channel/files.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <cstdio>
#include <cstdlib>

namespace redirect_guard {
namespace {

FileIdentity identity_of(const struct stat& status) {
    return {status.st_ino, status.st_size,
            std::int64_t{status.st_mtim.tv_sec} * 1'000'000'000 + status.st_mtim.tv_nsec};
}

}  // namespace

std::optional<FileIdentity> identify(const std::string& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) == 0) {
        return identity_of(status);
    }
    if (errno != ENOENT) {
        throw_errno("read", path);
    }
    return std::nullopt;
}

FileIdentity identify(const Descriptor& file) {
    struct stat status {};
    if (fstat(file.get(), &status) != 0) {
        throw_errno("examine", "a cache file");
    }
    return identity_of(status);
}

MappedFile::MappedFile(const std::string& path) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (!file) {
        throw_errno("open", path);
    }
    identity_ = identify(file);
    const auto size = static_cast<std::size_t>(identity_.size);
    if (size == 0) {
        return;
    }
    void* address = mmap(nullptr, size, PROT_READ, MAP_SHARED, file.get(), 0);
    if (address == MAP_FAILED) {
        throw_errno("map", path);
    }
    // Where the file system has large pages, a look-up is spared the walk of the page tables.
    madvise(address, size, MADV_HUGEPAGE);
    bytes_ = {static_cast<const char*>(address), size};
}

MappedFile::~MappedFile() {
    if (!bytes_.empty()) {
        munmap(const_cast<char*>(bytes_.data()), bytes_.size());
    }
}

PendingFile::PendingFile(const std::string& folder)
    : folder_(folder),
      path_(folder + "/" + std::string(prefix) + "XXXXXX"),
      file_(mkostemp(path_.data(), O_CLOEXEC)) {
    if (!file_) {
        throw_errno("create a file in", folder_);
    }
}

PendingFile::~PendingFile() {
    if (!path_.empty()) {
        unlink(path_.c_str());
    }
}

void PendingFile::append(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = write(file_.get(), bytes.data(), bytes.size());
        if (written < 0) {
            throw_errno("write to", folder_);
        }
        bytes.remove_prefix(static_cast<std::size_t>(written));
    }
}

void PendingFile::commit(const std::string& path) {
    if (fdatasync(file_.get()) != 0) {
        throw_errno("write to", folder_);
    }
    file_ = {};
    if (rename(path_.c_str(), path.c_str()) != 0) {
        throw_errno("replace", path);
    }
    path_.clear();
    const Descriptor folder(open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!folder || fsync(folder.get()) != 0) {
        throw_errno("write to", folder_);
    }
}

}  // namespace redirect_guard
