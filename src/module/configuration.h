#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "module/nginx.h"
#include "redirect_guard/feed.h"
#include "redirect_guard/fields.h"
#include "redirect_guard/uploads.h"

namespace redirect_guard {

inline constexpr std::size_t default_max_body_bytes = std::size_t{2} * 1024 * 1024;

struct MainConfiguration {
    std::optional<RedisAddress> redis;
    std::vector<PublicKey> keys;
    ngx_path_t* cache = nullptr;
    /// Set once any location has the guard or its status page.
    bool used = false;
    ngx_shm_zone_t* counters = nullptr;
    ngx_flag_t feedback = NGX_CONF_UNSET;
    std::optional<RedisAddress> feedback_redis;
    /// Null unless feedback is on.
    ngx_shm_zone_t* board = nullptr;
    std::size_t board_bytes = 0;
    /// Of this configuration's workers, on that board.
    std::uint64_t generation = 0;
};

enum class Mode { unset, off, report, on };
enum class StatusFormat { json, prometheus };

struct LocationConfiguration {
    [[nodiscard]] const Field* key_field_or_null() const {
        return key_field && !key_field->names.empty() ? &*key_field : nullptr;
    }

    Mode mode = Mode::unset;
    /// At most one of these two says who is calling.
    ngx_http_complex_value_t* key = nullptr;
    ngx_http_complex_value_t* organization = nullptr;
    /// With no names, it is off.
    std::optional<Field> key_field;
    /// No two of them coincide.
    std::vector<Field> fields;
    /// Each of `fields` as it was written.
    std::vector<std::string_view> field_labels;
    /// As this block wrote them, in lower case.
    std::set<std::string> field_names;
    std::optional<std::vector<PassType>> pass_types;
    ngx_flag_t intercept_errors = NGX_CONF_UNSET;
    std::size_t max_body = NGX_CONF_UNSET_SIZE;
    std::size_t max_url = NGX_CONF_UNSET_SIZE;
    ngx_http_complex_value_t* loopback = nullptr;
    ngx_http_complex_value_t* relative = nullptr;
    /// 0 is off.
    ngx_msec_t max_stale = NGX_CONF_UNSET_MSEC;
    StatusFormat status_format = StatusFormat::json;
};

inline const LocationConfiguration& configuration_of(ngx_http_request_t* r) {
    return *static_cast<LocationConfiguration*>(
        ngx_http_get_module_loc_conf(r, ngx_http_redirect_guard_module));
}

inline MainConfiguration& main_configuration_of(ngx_conf_t* cf) {
    return *static_cast<MainConfiguration*>(
        ngx_http_conf_get_module_main_conf(cf, ngx_http_redirect_guard_module));
}

ngx_command_t* directives() noexcept;
char* merge_location(ngx_conf_t* cf, void* parent, void* child) noexcept;
/// Once every directive has been read.
ngx_int_t check_main_configuration(ngx_conf_t* cf) noexcept;

}  // namespace redirect_guard
