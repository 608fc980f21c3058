#pragma once

#include <functional>
#include <string>

namespace redirect_guard {

enum class Severity { info, warning, error };

/// Where the channel reports. It is called from the channel's own threads.
using ChannelLog = std::function<void(Severity, const std::string&)>;

}  // namespace redirect_guard
