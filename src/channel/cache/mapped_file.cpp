#include "channel/cache/mapped_file.h"

#include <fcntl.h>
#include <sys/mman.h>

#include <csignal>
#include <filesystem>
#include <stdexcept>

namespace redirect_guard {
namespace {

/// The kernel announces a writer with SIGIO, which NGINX has its own use for. It sends this in its
/// place, which a process ignores by default; `has_waiting_writer` asks instead.
constexpr int lease_signal = SIGURG;

Pages map_pages(std::size_t size, int protection, int flags, int file, const std::string& path) {
    void* address = mmap(nullptr, size, protection, flags, file, 0);
    if (address == MAP_FAILED) {
        throw_errno("map", path);
    }
    // With large pages, where they are to be had, a look-up is spared the walk of the page tables.
    madvise(address, size, MADV_HUGEPAGE);
    return {static_cast<char*>(address), Unmapper{size}};
}

/// By reading, since touching a mapping past the end of its file raises SIGBUS.
Pages copy_of(const Descriptor& file, std::size_t size, const std::string& path) {
    Pages copy = map_pages(size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, path);
    for (std::size_t done = 0; done < size;) {
        const ssize_t count =
            pread(file.get(), copy.get() + done, size - done, static_cast<off_t>(done));
        if (count < 0) {
            throw_errno("read", path);
        }
        if (count == 0) {
            throw std::runtime_error(path + ": it was cut short while being read");
        }
        done += static_cast<std::size_t>(count);
    }
    mprotect(copy.get(), size, PROT_READ);
    return copy;
}

}  // namespace

void Unmapper::operator()(char* address) const {
    munmap(address, size);
}

MappedFile::MappedFile(const std::string& path) : path_(path), file_(open_for_reading(path)) {
    if (!file_) {
        throw_errno("open", path);
    }
    leased_ = fcntl(file_.get(), F_SETSIG, lease_signal) == 0 &&
              fcntl(file_.get(), F_SETLEASE, F_RDLCK) == 0;
    // The file is open for writing already, or is another user's.
    const bool exposed = !leased_ && (errno == EAGAIN || errno == EACCES);
    identity_ = identify(file_);
    if (const auto size = static_cast<std::size_t>(identity_.size); size != 0) {
        pages_ = exposed ? copy_of(file_, size, path)
                         : map_pages(size, PROT_READ, MAP_SHARED, file_.get(), path);
    }
}

/// A base is mapped before it gets its name.
std::string MappedFile::name() const {
    std::error_code failure;
    const auto present =
        std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(file_.get()), failure);
    return failure ? path_ : present.string();
}

bool MappedFile::has_waiting_writer() const {
    return leased_ && !detached_ && fcntl(file_.get(), F_GETLEASE) == F_UNLCK;
}

void MappedFile::detach() {
    if (pages_) {
        const std::size_t size = bytes().size();
        Pages copy = copy_of(file_, size, path_);
        if (mremap(copy.get(), size, size, MREMAP_MAYMOVE | MREMAP_FIXED, pages_.get()) ==
            MAP_FAILED) {
            throw_errno("copy", path_);
        }
        // Its old address is free, and may be another thread's by now.
        [[maybe_unused]] const char* moved = copy.release();
    }
    detached_ = true;
    fcntl(file_.get(), F_SETLEASE, F_UNLCK);
}

std::shared_ptr<const MappedFile> Mappings::map(const std::string& path) {
    auto file = std::make_shared<MappedFile>(path);
    const std::scoped_lock lock(mutex_);
    std::erase_if(files_, [](const auto& each) { return each.expired(); });
    files_.push_back(file);
    return file;
}

std::vector<std::weak_ptr<MappedFile>> Mappings::list() {
    const std::scoped_lock lock(mutex_);
    return files_;
}

std::set<std::string> Mappings::yield_to_writers() {
    std::set<std::string> paths;
    for (const auto& each : list()) {
        if (const auto file = each.lock(); file && file->has_waiting_writer()) {
            paths.insert(file->name());
            file->detach();
        }
    }
    return paths;
}

}  // namespace redirect_guard
