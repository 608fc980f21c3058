#include "module/variables.h"

#include <array>
#include <string>

#include "module/context.h"
#include "module/outcome.h"
#include "module/worker.h"
#include "redirect_guard/outline.h"

namespace redirect_guard {
namespace {

struct Variable {
    std::string_view name;
    /// Empty where there is nothing to show.
    std::string_view (*value)(const Decision&, ngx_pool_t*);
    ngx_uint_t flags = 0;
};

/// A configuration that is older than the variable may define its own of that name, which wins.
constexpr ngx_uint_t yielding = NGX_HTTP_VAR_CHANGEABLE;

/// An allowed request has not looked at its organization's enforcement, and does so only if asked.
bool is_in_force(const Decision& decision) {
    Worker* worker = this_worker();
    if (!decision.enforced || is_refusal(decision.reason) || worker == nullptr) {
        return decision.enforced && !decision.waived;
    }
    const Feed::Reading reading(worker->feed);
    return reading.snapshot() == nullptr || is_enforced(*reading.snapshot(), decision.organization);
}

template <std::string Outline::*part>
std::string_view part_of_subject(const Decision& decision, ngx_pool_t* pool) {
    return copy(pool, outline_of(decision.subject).*part);
}

constexpr std::array<Variable, 10> variables{{
    {"redirect_guard_result",
     [](const Decision& decision, ngx_pool_t*) {
         return outcome_names[static_cast<std::size_t>(decision.outcome())];
     }},
    {"redirect_guard_code",
     [](const Decision& decision, ngx_pool_t*) { return describe(decision.reason).code; }},
    {"redirect_guard_reason",
     [](const Decision& decision, ngx_pool_t*) { return decision.reason_name(); }},
    {"redirect_guard_org_id",
     [](const Decision& decision, ngx_pool_t*) { return decision.organization; }},
    {"redirect_guard_url",
     [](const Decision& decision, ngx_pool_t*) {
         return is_refusal(decision.reason) ? std::string_view() : decision.subject;
     }},
    {"redirect_guard_field",
     [](const Decision& decision, ngx_pool_t*) { return decision.field_label(); }, yielding},
    {"redirect_guard_host", part_of_subject<&Outline::host>, yielding},
    {"redirect_guard_path", part_of_subject<&Outline::path>, yielding},
    {"redirect_guard_enforced",
     [](const Decision& decision, ngx_pool_t*) {
         return std::string_view(is_in_force(decision) ? "1" : "0");
     },
     yielding},
    {"redirect_guard_version",
     [](const Decision& decision, ngx_pool_t* pool) {
         return decision.version == 0 ? std::string_view()
                                      : copy(pool, std::to_string(decision.version));
     }},
}};

ngx_int_t get_variable(ngx_http_request_t* r, ngx_http_variable_value_t* out,
                       uintptr_t index) noexcept {
    try {
        const Decision* decision = decision_of(r);
        const ngx_str_t text =
            borrow(decision != nullptr ? variables[index].value(*decision, r->pool) : "");
        *out = {};
        out->len = text.len;
        out->data = text.data;
        out->not_found = text.len == 0 ? 1 : 0;
        out->valid = text.len == 0 ? 0 : 1;
        return NGX_OK;
    } catch (const std::bad_alloc&) {
        return NGX_ERROR;
    }
}

}  // namespace

ngx_int_t add_variables(ngx_conf_t* cf) noexcept {
    for (std::size_t index = 0; index < variables.size(); ++index) {
        ngx_str_t name = borrow(variables[index].name);
        ngx_http_variable_t* variable =
            ngx_http_add_variable(cf, &name, NGX_HTTP_VAR_NOCACHEABLE | variables[index].flags);
        if (variable == nullptr) {
            return NGX_ERROR;
        }
        variable->get_handler = get_variable;
        variable->data = index;
    }
    return NGX_OK;
}

}  // namespace redirect_guard
