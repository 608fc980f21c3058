#pragma once

#include <string>
#include <vector>

#include "redirect_guard/url.h"
#include "sidecar/config/config.h"

namespace redirect_guard {

struct CheckOptions {
    std::string organization;
    /// `-` stands for the lines of standard input.
    std::vector<std::string> urls;
    /// As `redirect_guard_loopback on`.
    bool loopback = false;
    bool relative = false;
    std::size_t max_url = max_url_bytes;
};

/// Returns 0 if every URL is allowed and 1 if any is refused, or throws.
int run_check(const Config& config, const CheckOptions& options);

}  // namespace redirect_guard
