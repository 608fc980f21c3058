#include "channel/cache/cache_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <stdexcept>

#include "channel/runtime/channel_limits.h"
#include "snapshot/bytes.h"
#include "snapshot/hash.h"

namespace redirect_guard {
namespace {

constexpr std::array<char, 8> current_magic{'R', 'G', '-', 'C', 'A', 'C', 'H', 'E'};
constexpr std::array<char, 8> status_magic{'R', 'G', '-', 'S', 'T', 'A', 'T', 'E'};
constexpr std::uint32_t cache_format = 1;
constexpr std::string_view base_prefix = "base-";

/// A small value as it is stored.
template <Packed Value>
struct Stored {
    std::array<char, 8> magic;
    std::uint32_t format;
    std::uint32_t checksum;
    Value value;

    static Stored of(std::array<char, 8> magic, const Value& value) {
        return {magic, cache_format, static_cast<std::uint32_t>(hash_of(bytes_of(value), 0)),
                value};
    }

    [[nodiscard]] bool is_sound(std::array<char, 8> expected) const {
        return bytes_of(*this) == bytes_of(of(expected, value));
    }
};

struct Manifest {
    std::uint64_t base_checksum;
    PublicKey signer;
};

/// A `FetchStatus` is stored in two parts, of which format 1 requires only the first.
struct StoredProgress {
    Version version;
    std::int64_t confirmed_at;
    std::uint64_t connected;
};

struct StoredCompany {
    InstallationId installation;
    std::uint64_t company;
};

struct StoredStatus {
    Stored<StoredProgress> progress;
    Stored<StoredCompany> company;
};

Table load_table(std::string_view bytes, const std::string& path) {
    const Result<Table> table = Table::load(bytes);
    if (!table) {
        throw std::runtime_error(path + ": " + table.problem().message);
    }
    return *table;
}

Manifest read_manifest(std::string_view bytes, const std::string& path) {
    if (bytes.size() >= sizeof(Stored<Manifest>)) {
        const auto stored = read_as<Stored<Manifest>>(bytes.data());
        if (stored.is_sound(current_magic)) {
            return stored.value;
        }
        if (stored.magic == current_magic && stored.format != cache_format) {
            throw std::runtime_error(path + ": " +
                                     unknown_format(stored.format, cache_format).message);
        }
    }
    throw std::runtime_error(path + ": the snapshot is damaged");
}

/// Nothing if the file is missing or damaged.
template <Packed Value>
std::optional<Value> read_stored(const Descriptor& file, std::array<char, 8> magic) {
    Stored<Value> stored{};
    if (!file || read(file.get(), &stored, sizeof stored) != sizeof stored ||
        !stored.is_sound(magic)) {
        return std::nullopt;
    }
    return stored.value;
}

Descriptor open_for_writing(const std::string& path) {
    return Descriptor(
        open(path.c_str(), O_WRONLY | O_CREAT | O_NONBLOCK | O_CLOEXEC, S_IRUSR | S_IWUSR));
}

}  // namespace

CacheFolder::CacheFolder(std::string path, std::vector<PublicKey> keys)
    : path_(std::move(path)), keys_(std::move(keys)) {}

bool CacheFolder::trusts(const PublicKey& signer) const {
    return trusts_anyone() || std::ranges::find(keys_, signer) != keys_.end();
}

std::string CacheFolder::base_path(std::uint64_t checksum) const {
    return path_ + "/" + std::string(base_prefix) + std::to_string(checksum);
}

std::shared_ptr<const CachedSnapshot> CacheFolder::load(
    const std::shared_ptr<const CachedBase>& known) const {
    const std::string path = current_path();
    for (int attempt = 1; identify(path); ++attempt) {
        const auto file = mappings_.map(path);
        try {
            return load_snapshot(file, known);
        } catch (const std::runtime_error&) {
            // The fetcher may have committed another meanwhile, and swept this one's base away.
            if (identify(path) == file->identity() ||
                attempt == channel_limits::max_load_attempts) {
                throw;
            }
        }
    }
    return nullptr;
}

std::shared_ptr<const CachedSnapshot> CacheFolder::load_snapshot(
    const std::shared_ptr<const MappedFile>& file,
    const std::shared_ptr<const CachedBase>& known) const {
    const std::string path = current_path();
    const Manifest manifest = read_manifest(file->bytes(), path);
    if (!trusts(manifest.signer)) {
        throw std::runtime_error(path + ": the snapshot is not signed by a trusted key");
    }
    const Table overlay = load_table(file->bytes().substr(sizeof(Stored<Manifest>)), path);
    const std::string named = base_path(manifest.base_checksum);
    const auto base =
        known && identify(named) == known->file->identity() ? known : load_base(named);
    if (base->table.checksum() != manifest.base_checksum || base->table.seed() != overlay.seed()) {
        throw std::runtime_error(named + ": it is not the base that " + path + " names");
    }
    return std::make_shared<const CachedSnapshot>(
        CachedSnapshot{file, base, {base->table, overlay}, manifest.signer});
}

std::shared_ptr<const CachedBase> CacheFolder::load_base(const std::string& path) const {
    const auto file = mappings_.map(path);
    return std::make_shared<const CachedBase>(CachedBase{file, load_table(file->bytes(), path)});
}

bool CacheFolder::holds(const CachedSnapshot& cached) const {
    return identify(current_path()) == cached.file->identity() && holds(*cached.base);
}

bool CacheFolder::holds(const CachedBase& base) const {
    return identify(base_path(base.table.checksum())) == base.file->identity();
}

std::optional<FetchStatus> CacheFolder::read_status() const {
    const Descriptor file = open_for_reading(status_path());
    const auto progress = read_stored<StoredProgress>(file, status_magic);
    if (!progress) {
        return std::nullopt;
    }
    const auto rest = read_stored<StoredCompany>(file, status_magic).value_or(StoredCompany{});
    return FetchStatus{progress->version, progress->confirmed_at, progress->connected,
                       rest.installation, rest.company};
}

/// In place, so that it needs no room on the disk. A reader that sees it torn tries again later.
void CacheFolder::write_status(const FetchStatus& status) const {
    const StoredStatus stored{
        Stored<StoredProgress>::of(status_magic,
                                   {status.version, status.confirmed_at, status.connected}),
        Stored<StoredCompany>::of(status_magic, {status.installation, status.company})};
    Descriptor file = open_for_writing(status_path());
    // Another user's file, as after the folder was copied, can still be replaced.
    if (!file && errno == EACCES && unlink(status_path().c_str()) == 0) {
        file = open_for_writing(status_path());
    }
    if (!file || write(file.get(), &stored, sizeof stored) != sizeof stored) {
        throw_errno("write", status_path());
    }
}

/// The kernel frees the lock when its holder dies, and a folder has no lock file to lose.
Descriptor CacheFolder::try_lock() const {
    if (!identify(path_) && mkdir(path_.c_str(), S_IRWXU) != 0 && errno != EEXIST) {
        throw_errno("create", path_);
    }
    Descriptor folder(open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (folder && flock(folder.get(), LOCK_EX | LOCK_NB) == 0) {
        return folder;
    }
    if (errno != EWOULDBLOCK) {
        throw_errno("lock", path_);
    }
    return {};
}

bool CacheFolder::is_locked_by(const Descriptor& lock) const {
    const auto present = identify(path_);
    return present && present->inode == identify(lock).inode;
}

std::shared_ptr<const CachedBase> CacheFolder::add_base(PendingFile& file) const {
    // A file that is open for writing cannot be leased.
    file.finish();
    std::shared_ptr<const CachedBase> base;
    try {
        base = load_base(file.path());
    } catch (const std::runtime_error& error) {
        // The file's name is random, and would make each retry a new trouble to log.
        std::string cause = error.what();
        if (const auto at = cause.find(file.path()); at != std::string::npos) {
            cause.replace(at, file.path().size(), "a new base in " + path_);
        }
        throw std::runtime_error(cause);
    }
    file.commit(base_path(base->table.checksum()));
    return base;
}

std::shared_ptr<const CachedBase> CacheFolder::add_base(std::string_view table) const {
    PendingFile file(path_);
    file.append(table);
    return add_base(file);
}

std::shared_ptr<const CachedSnapshot> CacheFolder::commit(
    const std::shared_ptr<const CachedBase>& base, std::string_view overlay,
    const PublicKey& signer) const {
    std::string bytes(
        bytes_of(Stored<Manifest>::of(current_magic, {base->table.checksum(), signer})));
    PendingFile file(path_);
    file.append(bytes.append(overlay));
    file.commit(current_path());
    auto cached = load(base);
    if (!cached) {
        throw std::runtime_error(current_path() + " was removed");
    }
    return cached;
}

void CacheFolder::sweep(const CachedBase* kept) const {
    const Descriptor current = open_for_reading(current_path());
    if (!current && errno != ENOENT && errno != EACCES) {
        // It may be sound, and name any of them.
        return;
    }
    const std::optional<Manifest> manifest = read_stored<Manifest>(current, current_magic);
    const std::filesystem::path named = manifest ? base_path(manifest->base_checksum) : "";
    const std::filesystem::path keep = kept != nullptr ? base_path(kept->table.checksum()) : "";
    std::error_code folder_is_gone;
    for (const auto& entry : std::filesystem::directory_iterator(path_, folder_is_gone)) {
        const std::string name = entry.path().filename();
        if (name.starts_with(PendingFile::prefix) ||
            (name.starts_with(base_prefix) && name != keep.filename() &&
             name != named.filename())) {
            unlink(entry.path().c_str());
        }
    }
}

}  // namespace redirect_guard
