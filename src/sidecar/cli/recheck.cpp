#include "sidecar/cli/recheck.h"

#include <iostream>

#include "sidecar/domains/brake.h"

namespace redirect_guard {

int run_recheck_resume(const Config& config) {
    Store store(config.database, IfMissing::fail);
    const Time now = std::chrono::floor<Time::duration>(std::chrono::system_clock::now());
    if (const auto brake = resume_rechecks(store, config.recheck.brake, now)) {
        std::cout << "Lifted the brake. Records were newly missing for " << brake->survey.missing
                  << " of the " << brake->survey.rechecked
                  << " organizations lately rechecked.\nTheir misses count from now on, and so do "
                     "those of domains not rechecked since it was pulled.\n";
        if (brake->survey.missing == brake->survey.rechecked) {
            std::cerr << "warning: no organization has all its records, which points to "
                         "dns.resolvers or dns.label. Unless the records are found again, their "
                         "domains will be downgraded, and the brake will not stop it.\n";
        }
    } else {
        std::cout << "The brake does not hold, so nothing was changed.\n";
    }
    return 0;
}

}  // namespace redirect_guard
