#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "redirect_guard/publisher.h"
#include "sidecar/config/config.h"
#include "sidecar/store/store.h"
#include "sidecar/suffixes/adoption.h"

namespace redirect_guard {

struct PublishOptions {
    bool replace = false;
};

/// Puts a publisher's warnings and errors on standard error.
void print_trouble(Severity severity, const std::string& message);

/// Publishes what a command has committed. That is safe in the database, so a failure only delays
/// it, and is a warning that calls it `what`.
void publish_saved(std::string_view what, const Config& config, Store& store,
                   const std::function<SuffixChoice()>& choose_suffixes);

/// Returns 1 if the installation has company and was not told to replace it, else 0, or throws.
int run_publish(const Config& config, const PublishOptions& options);

}  // namespace redirect_guard
