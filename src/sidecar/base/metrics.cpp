#include "sidecar/base/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

namespace redirect_guard {
namespace {

prometheus::Registry& registry() {
    static prometheus::Registry instance;
    return instance;
}

/// Registering a name, or adding a set of labels, a second time returns what the first made.
template <typename Builder, typename Metric>
auto& series(Builder builder, const Metric& metric, MetricLabels labels) {
    prometheus::Labels copies;
    for (const auto& [name, value] : labels) {
        copies.emplace(name, value);
    }
    return builder.Name("redirect_guard_sidecar_" + std::string(metric.name))
        .Help(std::string(metric.help))
        .Register(registry())
        .Add(copies);
}

}  // namespace

void Counter::add(MetricLabels labels, double amount) const {
    series(prometheus::BuildCounter(), *this, labels).Increment(amount);
}

void Gauge::set(double value, MetricLabels labels) const {
    series(prometheus::BuildGauge(), *this, labels).Set(value);
}

std::string render_metrics() {
    return prometheus::TextSerializer().Serialize(registry().Collect());
}

}  // namespace redirect_guard
