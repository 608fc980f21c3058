#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace redirect_guard {

/// Each set of values is kept for the life of the process, so none may come from a caller's text.
using MetricLabels = std::initializer_list<std::pair<std::string_view, std::string_view>>;

// Define a metric as a constant beside the code that feeds it, from any thread. Its name is shown
// after `redirect_guard_sidecar_`.

struct Counter {
    /// Adding 0 at start-up lets Prometheus see the first increase.
    void add(MetricLabels labels = {}, double amount = 1) const;

    std::string_view name;
    std::string_view help;
};

struct Gauge {
    void set(double value, MetricLabels labels = {}) const;

    std::string_view name;
    std::string_view help;
};

/// Every metric that has been fed, in Prometheus's text format.
[[nodiscard]] std::string render_metrics();

}  // namespace redirect_guard
