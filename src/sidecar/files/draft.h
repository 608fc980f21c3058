#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "redirect_guard/descriptor.h"

namespace redirect_guard {

inline constexpr std::filesystem::perms secret_mode{0600};
inline constexpr std::filesystem::perms public_mode{0644};

/// A file beside its destination, which no one sees there until it is complete and synced. Unless
/// published, it goes when this does. Every method may throw std::system_error.
class Draft {
public:
    Draft(const std::filesystem::path& destination, std::filesystem::perms mode);
    ~Draft();
    Draft(const Draft&) = delete;
    Draft& operator=(const Draft&) = delete;

    /// For a library that writes the file itself.
    [[nodiscard]] const std::string& path() const { return path_; }
    Draft& write(std::string_view bytes);

    /// False if another file has the name, and keeps it.
    bool publish_unless_present();
    void replace();

private:
    void finish() const;
    void sync_folder() const;

    std::filesystem::path destination_;
    std::filesystem::perms mode_;
    std::string path_;
    Descriptor file_;
};

}  // namespace redirect_guard
