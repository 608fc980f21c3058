#pragma once

#include <memory>

#include "sidecar/config/config.h"
#include "sidecar/operations/resolver.h"

namespace redirect_guard {

/// Asks `config.resolvers`. It connects to nothing before the first look-up.
/// Throws std::runtime_error if `config.ca_file` cannot be read.
[[nodiscard]] std::unique_ptr<Resolver> make_resolver(const DnsConfig& config);

}  // namespace redirect_guard
