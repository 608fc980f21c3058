#pragma once

#include "module/nginx.h"

namespace redirect_guard {

ngx_int_t add_variables(ngx_conf_t* cf) noexcept;

}  // namespace redirect_guard
