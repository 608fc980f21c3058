#include "sidecar/files/draft.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>

#include "sidecar/base/system_call.h"

namespace redirect_guard {

Draft::Draft(const std::filesystem::path& destination, std::filesystem::perms mode)
    : destination_(std::filesystem::absolute(destination)),
      mode_(mode),
      path_(destination_.string() + ".XXXXXX"),
      file_(or_throw(::mkostemp(path_.data(), O_CLOEXEC), "create")) {}

Draft::~Draft() {
    ::unlink(path_.c_str());
}

Draft& Draft::write(std::string_view bytes) {
    while (!bytes.empty()) {
        bytes.remove_prefix(or_throw(::write(file_.get(), bytes.data(), bytes.size()), "write"));
    }
    return *this;
}

bool Draft::publish_unless_present() {
    finish();
    // Unlike `rename`, `link` leaves the winner of a race in place.
    const bool linked = ::link(path_.c_str(), destination_.c_str()) == 0;
    if (!linked && errno != EEXIST) {
        or_throw(-1, "link");
    }
    sync_folder();
    return linked;
}

void Draft::replace() {
    finish();
    or_throw(::rename(path_.c_str(), destination_.c_str()), "rename");
    sync_folder();
}

void Draft::finish() const {
    or_throw(::fchmod(file_.get(), static_cast<mode_t>(mode_)), "chmod");
    or_throw(::fsync(file_.get()), "sync");
}

void Draft::sync_folder() const {
    const Descriptor folder(
        or_throw(::open(destination_.parent_path().c_str(), O_RDONLY | O_CLOEXEC), "open"));
    or_throw(::fsync(folder.get()), "sync");
}

}  // namespace redirect_guard
