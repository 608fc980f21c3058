#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>

#include "sidecar/config/config.h"
#include "sidecar/operations/suffix_list.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

/// The configured list, for a process that outlives its versions. It warns when it reads an old
/// one.
class LiveSuffixList final : public SuffixList {
public:
    /// Throws std::runtime_error if there is no list to begin with.
    explicit LiveSuffixList(const Config& config);

    /// Until the thread is destroyed, takes up each new file and has the boundaries published
    /// again. A file that cannot be used leaves the last list in force.
    [[nodiscard]] std::jthread follow_changes(Store& store);

    std::optional<DomainName> registrable_domain(std::string_view host) const override {
        return present()->registrable_domain(host);
    }
    std::vector<DomainName> boundaries(const DomainName& domain) const override {
        return present()->boundaries(domain);
    }
    Digest digest() const override { return present()->digest(); }

private:
    std::shared_ptr<const SuffixList> present() const;
    /// False if the file is as it was at the last attempt.
    bool reload();

    const Config& config_;
    std::pair<std::filesystem::path, std::filesystem::file_time_type> last_attempt_;
    mutable std::mutex mutex_;
    std::shared_ptr<const SuffixList> list_;
};

}  // namespace redirect_guard
