#include "channel/cache/files.h"

#include <fcntl.h>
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

Descriptor open_for_reading(const std::string& path) {
    return Descriptor(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
}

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

void PendingFile::finish() {
    if (file_ && fdatasync(file_.get()) != 0) {
        throw_errno("write to", folder_);
    }
    file_ = {};
}

void PendingFile::commit(const std::string& path) {
    finish();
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
