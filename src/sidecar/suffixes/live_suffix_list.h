#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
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
    LiveSuffixList(const Config& config, Store& store);

    /// Until the thread is destroyed, takes up each new file and has the boundaries published
    /// again. A file that cannot be used, or that would cut off many domains and has not been
    /// accepted, leaves the last list in force.
    [[nodiscard]] std::jthread follow_changes();

    std::optional<DomainName> registrable_domain(std::string_view host) const override {
        return present()->registrable_domain(host);
    }
    bool is_provider_suffix(std::string_view host) const override {
        return present()->is_provider_suffix(host);
    }
    std::vector<DomainName> boundaries(const DomainName& domain) const override {
        return present()->boundaries(domain);
    }
    Digest digest() const override { return present()->digest(); }

private:
    std::shared_ptr<const SuffixList> present() const;
    /// Makes the file the offer, unless it is as it was at the last attempt.
    void read_changed_file();
    /// Says whether the offer is now in force.
    bool weigh_offer();

    struct Offer {
        std::string text;
        std::string rules;
        bool refused = false;
    };

    const Config& config_;
    Store& store_;
    std::optional<Offer> offer_;
    std::pair<std::filesystem::path, std::filesystem::file_time_type> last_attempt_;
    mutable std::mutex mutex_;
    std::shared_ptr<const SuffixList> list_;
};

}  // namespace redirect_guard
