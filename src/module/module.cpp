#include "module/body_filter.h"
#include "module/configuration.h"
#include "module/context.h"
#include "module/counters.h"
#include "module/feedback.h"
#include "module/handler.h"
#include "module/nginx.h"
#include "module/variables.h"
#include "module/worker.h"

namespace redirect_guard {
namespace {

template <typename Configuration>
void* create_configuration(ngx_conf_t* cf) noexcept {
    return create<Configuration>(cf->pool);
}

bool add_handler(ngx_conf_t* cf, ngx_http_phases phase, ngx_http_handler_pt handler) {
    auto* core = static_cast<ngx_http_core_main_conf_t*>(
        ngx_http_conf_get_module_main_conf(cf, ngx_http_core_module));
    auto* slot = static_cast<ngx_http_handler_pt*>(ngx_array_push(&core->phases[phase].handlers));
    if (slot != nullptr) {
        *slot = handler;
    }
    return slot != nullptr;
}

ngx_int_t install(ngx_conf_t* cf) noexcept {
    MainConfiguration& main = main_configuration_of(cf);
    if (!main.used) {
        return check_main_configuration(cf);
    }
    if (main.feedback == 1) {
        main.board = add_feedback_zone(cf);
        if (main.board == nullptr) {
            return NGX_ERROR;
        }
    }
    main.counters = Counters::add_zone(cf);
    if (main.counters == nullptr || !add_handler(cf, NGX_HTTP_PRECONTENT_PHASE, guard_request) ||
        !add_handler(cf, NGX_HTTP_LOG_PHASE, count_request)) {
        return NGX_ERROR;
    }
    install_body_filter();
    return check_main_configuration(cf);
}

ngx_http_module_t http_hooks{
    .preconfiguration = add_variables,
    .postconfiguration = install,
    .create_main_conf = create_configuration<MainConfiguration>,
    .init_main_conf = nullptr,
    .create_srv_conf = nullptr,
    .merge_srv_conf = nullptr,
    .create_loc_conf = create_configuration<LocationConfiguration>,
    .merge_loc_conf = merge_location,
};

}  // namespace
}  // namespace redirect_guard

ngx_module_t ngx_http_redirect_guard_module{
    NGX_MODULE_V1,
    &redirect_guard::http_hooks,
    redirect_guard::directives(),
    NGX_HTTP_MODULE,
    nullptr,                         // init master
    redirect_guard::expect_workers,  // init module
    redirect_guard::start_worker,    // init process
    nullptr,                         // init thread
    nullptr,                         // exit thread
    redirect_guard::stop_worker,     // exit process
    nullptr,                         // exit master
    NGX_MODULE_V1_PADDING,
};
