#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "channel/cache/files.h"
#include "channel/cache/mapped_file.h"
#include "redirect_guard/installation.h"
#include "redirect_guard/signing.h"
#include "redirect_guard/table.h"

namespace redirect_guard {

/// A checked whole table, and the mapping that it lies in.
struct CachedBase {
    std::shared_ptr<const MappedFile> file;
    Table table;
};

/// A checked snapshot, and the mappings that it lies in.
struct CachedSnapshot {
    /// Workers share it no longer, even if the file turns out unchanged.
    [[nodiscard]] bool is_detached() const {
        return file->is_detached() || base->file->is_detached();
    }
    [[nodiscard]] Version version() const { return snapshot.overlay.version(); }

    std::shared_ptr<const MappedFile> file;
    std::shared_ptr<const CachedBase> base;
    Snapshot snapshot;
    /// Whose signature the fetcher saw on the base and on every update since.
    PublicKey signer;
};

/// What the fetcher tells the other workers.
struct FetchStatus {
    /// The sidecar vouched at `confirmed_at` for this version, and so for any later one.
    Version version = 0;
    std::int64_t confirmed_at = 0;
    std::uint64_t connected = 0;
    InstallationId installation = InstallationId::unnamed;
    /// How many other installations Redis holds.
    std::uint64_t company = 0;
};

/// The host's copy of the snapshot. Failures throw.
///
///     base-CHECKSUM   a whole table
///     current         names its base, and holds the overlay: renaming it is the commit
///     status          a `FetchStatus`
class CacheFolder {
public:
    /// If there are any `keys`, a snapshot signed by another is not loaded.
    CacheFolder(std::string path, std::vector<PublicKey> keys);

    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] bool trusts_anyone() const { return keys_.empty(); }
    [[nodiscard]] bool trusts(const PublicKey& signer) const;

    /// Null if the folder holds no snapshot. `known` spares mapping and checking that base again.
    [[nodiscard]] std::shared_ptr<const CachedSnapshot> load(
        const std::shared_ptr<const CachedBase>& known) const;
    /// Whether the folder's files are still the very ones that `cached` maps.
    [[nodiscard]] bool holds(const CachedSnapshot& cached) const;
    [[nodiscard]] bool holds(const CachedBase& base) const;
    [[nodiscard]] std::optional<FetchStatus> read_status() const;
    /// As `Mappings::yield_to_writers`, for all that was loaded through this object.
    [[nodiscard]] std::set<std::string> yield_to_writers() const {
        return mappings_.yield_to_writers();
    }

    /// The right to write, for as long as the descriptor is open; empty if another has it.
    [[nodiscard]] Descriptor try_lock() const;
    /// False once the folder has been removed or replaced.
    [[nodiscard]] bool is_locked_by(const Descriptor& lock) const;

    [[nodiscard]] std::shared_ptr<const CachedBase> add_base(PendingFile& file) const;
    [[nodiscard]] std::shared_ptr<const CachedBase> add_base(std::string_view table) const;
    [[nodiscard]] std::shared_ptr<const CachedSnapshot> commit(
        const std::shared_ptr<const CachedBase>& base, std::string_view overlay,
        const PublicKey& signer) const;
    /// Removes what was left half written, and each base but `kept` and the one `current` names.
    void sweep(const CachedBase* kept) const;
    void write_status(const FetchStatus& status) const;

private:
    [[nodiscard]] std::shared_ptr<const CachedBase> load_base(const std::string& path) const;
    [[nodiscard]] std::shared_ptr<const CachedSnapshot> load_snapshot(
        const std::shared_ptr<const MappedFile>& file,
        const std::shared_ptr<const CachedBase>& known) const;
    [[nodiscard]] std::string base_path(std::uint64_t checksum) const;
    [[nodiscard]] std::string current_path() const { return path_ + "/current"; }
    [[nodiscard]] std::string status_path() const { return path_ + "/status"; }

    std::string path_;
    std::vector<PublicKey> keys_;
    mutable Mappings mappings_;
};

}  // namespace redirect_guard
