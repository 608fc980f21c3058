#include "channel/cache/folder_share.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <tuple>

#include "channel/cache/files.h"
#include "channel/runtime/channel_limits.h"
#include "snapshot/bytes.h"
#include "snapshot/hash.h"

namespace redirect_guard {
namespace {

namespace fs = std::filesystem;

/// 0 if there are none.
std::uint64_t hash_of_keys(const std::vector<PublicKey>& keys) {
    std::set<Digest> distinct;
    for (const PublicKey& key : keys) {
        distinct.insert(key.bytes);
    }
    std::uint64_t hash = 0;
    for (const Digest& key : distinct) {
        hash = hash_of(as_text(key), hash);
    }
    return hash;
}

/// Snapshot files are replaced and never changed, so a link is as good as a copy.
void link_snapshot(const fs::path& from, const fs::path& to) {
    std::error_code fetched_instead;
    mkdir(to.c_str(), S_IRWXU);
    const auto link = [&](const fs::path& name) {
        fs::remove(to / name, fetched_instead);
        fs::create_hard_link(from / name, to / name, fetched_instead);
    };
    link("current");
    for (const auto& entry : fs::directory_iterator(from, fetched_instead)) {
        if (entry.path().filename().string().starts_with("base-")) {
            link(entry.path().filename());
        }
    }
    fs::copy_file(from / "status", to / "status", fs::copy_options::overwrite_existing,
                  fetched_instead);
}

}  // namespace

/// The file, locked for as long as this lives. It holds a checksum, then entries, newest first.
class FolderShare::Register {
public:
    explicit Register(const std::string& folder) {
        const std::string path = folder + "/instances";
        const auto open_file = [&] {
            return Descriptor(
                open(path.c_str(), O_RDWR | O_CREAT | O_NONBLOCK | O_CLOEXEC, S_IRUSR | S_IWUSR));
        };
        mkdir(folder.c_str(), S_IRWXU);
        file_ = open_file();
        // Another user's file, as after NGINX's `user` has changed, can still be replaced.
        if (!file_ && errno == EACCES && unlink(path.c_str()) == 0) {
            file_ = open_file();
        }
        if (file_ && flock(file_.get(), LOCK_EX) == 0) {
            read_entries();
        }
    }

    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

    void record(const Entry& entry) {
        if (std::ranges::count(entries_, entry) != 0) {
            return;
        }
        std::erase_if(entries_, [&](const Entry& each) { return each.instance == entry.instance; });
        entries_.insert(entries_.begin(), entry);
        if (entries_.size() > channel_limits::max_instances) {
            forget_one();
        }
        std::string bytes;
        for (const Entry& each : entries_) {
            bytes += bytes_of(each);
        }
        bytes.insert(0, bytes_of(hash_of(bytes, 0)));
        if (pwrite(file_.get(), bytes.data(), bytes.size(), 0) > 0) {
            std::ignore = ftruncate(file_.get(), static_cast<off_t>(bytes.size()));
            fdatasync(file_.get());
        }
    }

private:
    void read_entries() {
        constexpr std::size_t start = sizeof(std::uint64_t);
        std::string bytes(start + channel_limits::max_instances * sizeof(Entry), '\0');
        const ssize_t size = pread(file_.get(), bytes.data(), bytes.size(), 0);
        bytes.resize(static_cast<std::size_t>(std::max<ssize_t>(size, start)));
        if (read_as<std::uint64_t>(bytes.data()) != hash_of(bytes.substr(start), 0)) {
            return;
        }
        for (std::size_t at = start; at + sizeof(Entry) <= bytes.size(); at += sizeof(Entry)) {
            entries_.push_back(read_as<Entry>(bytes.data() + at));
        }
    }

    /// Containers come and go under new names. The oldest goes whose part has another entry.
    void forget_one() {
        const auto spare = std::find_if(entries_.rbegin(), entries_.rend(), [&](const Entry& each) {
            return std::ranges::count(entries_, each.part, &Entry::part) > 1;
        });
        entries_.erase(spare == entries_.rend() ? entries_.end() - 1 : spare.base() - 1);
    }

    Descriptor file_;
    std::vector<Entry> entries_;
};

FolderShare::FolderShare(const FeedSettings& settings)
    : folder_(settings.cache_folder),
      shares_(!settings.instance.empty()),
      own_{hash_of(settings.instance, 0),
           hash_of(to_string(settings.redis), static_cast<std::uint64_t>(settings.redis.database)),
           hash_of_keys(settings.keys), 0} {
    if (shares_) {
        Register record(folder_);
        own_.part = choose_part(record.entries());
        record.record(own_);
    }
}

void FolderShare::renew() const {
    if (shares_) {
        Register(folder_).record(own_);
    }
}

std::string FolderShare::path_of(std::uint64_t part) const {
    return part == 0 ? folder_ : folder_ + "/instance-" + std::to_string(part);
}

std::uint64_t FolderShare::choose_part(const std::vector<Entry>& entries) const {
    const auto find = [&](auto wanted) {
        const auto found = std::ranges::find_if(entries, wanted);
        return found == entries.end() ? nullptr : &*found;
    };
    const std::uint64_t fresh = hash_of(bytes_of(own_), 0) | 1U;
    const auto branch_from = [&](const Entry& source) {
        if (std::ranges::count(entries, fresh, &Entry::part) == 0) {
            link_snapshot(path_of(source.part), path_of(fresh));
        }
        return fresh;
    };
    if (const Entry* before = find([&](auto& each) { return each.instance == own_.instance; })) {
        const Entry* partner =
            find([&](auto& each) { return &each != before && each.part == before->part; });
        return partner == nullptr || before->has_settings_of(own_) ? before->part
                                                                   : branch_from(*before);
    }
    if (const Entry* peer = find([&](auto& each) { return each.has_settings_of(own_); })) {
        return peer->part;
    }
    // A container that was made again with another list of keys. They decide whether it is loaded.
    if (const Entry* neighbour =
            find([&](auto& each) { return own_.keys != 0 && each.redis == own_.redis; })) {
        return branch_from(*neighbour);
    }
    std::error_code missing;
    const bool folder_is_taken = find([](auto& each) { return each.part == 0; }) != nullptr;
    return folder_is_taken || fs::exists(path_of(fresh), missing) ? fresh : 0;
}

}  // namespace redirect_guard
