#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "redirect_guard/channel_log.h"
#include "redirect_guard/installation.h"
#include "redirect_guard/redis_address.h"
#include "redirect_guard/signing.h"
#include "redirect_guard/table.h"

namespace redirect_guard {

struct Changes {
    /// From `TableBuilder::finish(version, since)`: the present state of all that was touched.
    std::string table;
    /// The version of each transaction that the table covers, oldest first.
    std::vector<Version> versions;
};

/// The database, as a publisher sees it. Each call reads one consistent state. Calls come from
/// two threads at once, and may throw.
class SnapshotSource {
public:
    virtual ~SnapshotSource() = default;

    virtual Version version() = 0;
    /// A whole table, at the present version.
    virtual std::string whole() = 0;
    /// Nothing if `since` is not in this database's remembered history, or if so much has changed
    /// that only a whole table will do.
    virtual std::optional<Changes> changes_since(Version since) = 0;
    /// Commits an empty transaction whose version is above `floor`.
    virtual void advance_past(Version floor) = 0;
    /// A source that names itself seeds its whole tables with `new_seed`. One that does not takes
    /// Redis over from whoever is there.
    virtual Installation installation() { return {}; }
};

struct PublishedHead {
    Version version;
    /// When a publisher last saw the database at that version.
    std::chrono::sys_time<std::chrono::milliseconds> confirmed_at;
    InstallationId installation = InstallationId::unnamed;
    /// Whether its installation was in this Redis before any other, or has replaced them.
    bool came_first = true;
};

/// What Redis offers the edges, whoever signed it; nothing if it has no snapshot. It writes
/// nothing, and throws if Redis does not answer.
[[nodiscard]] std::optional<PublishedHead> read_published_head(const RedisAddress& address);

struct PublishedHeads {
    std::optional<PublishedHead> own;
    /// Of the other installations that use the same Redis.
    std::vector<PublishedHead> company;
};

/// Likewise, as one installation sees it. `signer` is the key that its database names, if any.
[[nodiscard]] PublishedHeads read_published_heads(const RedisAddress& address,
                                                  const Installation& own,
                                                  const std::optional<PublicKey>& signer);

/// Downloads that installation's snapshot to count it; nothing if it is missing or damaged.
[[nodiscard]] std::optional<SnapshotCounts> count_published(const RedisAddress& address,
                                                            InstallationId id);

/// What to tell the operator if Redis lacks the memory to keep the snapshot. It changes nothing,
/// and throws if Redis does not answer.
[[nodiscard]] std::optional<std::string> memory_problem_of(const RedisAddress& address);

/// Keeps Redis level with the database. It holds no state that matters: any number of publishers,
/// in any processes, may serve one Redis, and each may die at any moment.
class Publisher {
public:
    Publisher(RedisAddress address, SigningKey key, SnapshotSource& source, ChannelLog log);
    ~Publisher();
    Publisher(const Publisher&) = delete;
    Publisher& operator=(const Publisher&) = delete;

    /// Publishes what Redis lacks, on the caller's thread, or throws. For use without `start`.
    void publish_once();
    /// The same, and calls over the edges of every other installation, if they trust the key.
    void replace_others();

    /// Publishes from a thread until stopped or destroyed: on `wake`, and once a second to confirm
    /// the snapshot, find other processes' commits and mend whatever Redis has lost.
    void start();
    /// Ends that thread for good. If the source's commits call `wake`, stop before destroying:
    /// the thread commits too.
    void stop();
    /// Call after a commit. It never blocks.
    void wake();

    struct Status {
        /// What Redis last accepted; 0 if nothing yet.
        Version published = 0;
        /// Why the last attempt failed; empty if it did not.
        std::string error;
        /// How many other installations use the same Redis.
        std::size_t company = 0;
    };
    [[nodiscard]] Status status() const;

private:
    class Implementation;
    std::unique_ptr<Implementation> implementation_;
};

}  // namespace redirect_guard
