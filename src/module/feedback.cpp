#include "module/feedback.h"

#include <algorithm>
#include <optional>

#include "module/caller.h"
#include "redirect_guard/names.h"
#include "redirect_guard/reporter.h"

namespace redirect_guard {
namespace {

/// The slab allocator takes a few pages, and a little more than one part in 200 of the rest.
std::size_t with_slab_overhead(std::size_t bytes) {
    return bytes + bytes / 100 + 8 * ngx_pagesize;
}

ngx_int_t init_board(ngx_shm_zone_t* zone, void* inherited) noexcept {
    const std::size_t bytes = static_cast<MainConfiguration*>(zone->data)->board_bytes;
    zone->data = inherited;
    if (inherited == nullptr) {
        void* memory = ngx_slab_alloc(reinterpret_cast<ngx_slab_pool_t*>(zone->shm.addr), bytes);
        zone->data = memory != nullptr ? make_board(memory, bytes) : nullptr;
    }
    return zone->data != nullptr ? NGX_OK : NGX_ERROR;
}

/// Whose request it was, where judging has stopped before it found out. It is empty if the request
/// can be no customer's, and nothing if it could be any customer's.
std::optional<std::string_view> find_caller(ngx_http_request_t* r, Worker& worker,
                                            const Snapshot* snapshot, const Decision& decision) {
    const LocationConfiguration* location = decision.location;
    if (location != nullptr && location->organization != nullptr) {
        return decision.credential;
    }
    if (location == nullptr || snapshot == nullptr) {
        return std::nullopt;
    }
    Caller caller(*snapshot, *location, decision.credential);
    const Field* key_field = location->key_field_or_null();
    if (decision.credential.empty() && key_field != nullptr) {
        (void)worker.finder.search({}, {view(r->args), "", ""}, key_field);
        if (worker.finder.key() == "") {
            return std::nullopt;
        }
        caller.add_key_field(worker.finder.key());
    }
    return caller.identify() == Reason::none ? caller.organization() : "";
}

/// `redirect_guard_org` may give anything, but no organization has so long an ID.
std::string_view if_plausible(std::string_view organization) {
    return organization.size() <= max_organization_id_bytes ? organization : "";
}

[[gnu::noinline]] void tell_of_trouble(ngx_http_request_t* r, Worker& worker, Reporter& reporter,
                                       const Decision& decision) {
    const Feed::Reading reading(worker.feed);
    const std::optional<std::string_view> caller =
        decision.organization.empty() ? find_caller(r, worker, reading.snapshot(), decision)
                                      : decision.organization;
    const std::string_view organization = if_plausible(caller.value_or(""));
    if (decision.outcome() == Outcome::deny) {
        reporter.count({organization, decision.subject, decision.field_label(), decision.reason,
                        decision.stops_the_request()});
    } else if (!organization.empty() || !caller || decision.outcome() == Outcome::error) {
        // A stranger's unread body must not cast doubt on every customer. A key that a stale
        // snapshot lacks may well be a customer's.
        reporter.count(Note::not_judged, organization);
    }
}

}  // namespace

ngx_shm_zone_t* add_feedback_zone(ngx_conf_t* cf) noexcept {
    const auto* core =
        reinterpret_cast<ngx_core_conf_t*>(ngx_get_conf(cf->cycle->conf_ctx, ngx_core_module));
    MainConfiguration& main = main_configuration_of(cf);
    // `worker_processes` may be unset still, and come after the http block.
    main.board_bytes =
        board_bytes(static_cast<std::size_t>(std::max(core->worker_processes, ngx_ncpu)));
    ngx_str_t name = borrow("redirect_guard_feedback");
    ngx_shm_zone_t* zone = ngx_shared_memory_add(cf, &name, with_slab_overhead(main.board_bytes),
                                                 &ngx_http_redirect_guard_module);
    if (zone != nullptr) {
        zone->init = init_board;
        zone->data = &main;
    }
    return zone;
}

ngx_int_t expect_workers(ngx_cycle_t* cycle) noexcept {
    auto* main = static_cast<MainConfiguration*>(
        ngx_http_cycle_get_module_main_conf(cycle, ngx_http_redirect_guard_module));
    if (main != nullptr && main->board != nullptr) {
        main->generation = announce_workers(*static_cast<Board*>(main->board->data));
    }
    return NGX_OK;
}

void give_feedback(ngx_http_request_t* r, Worker& worker, Reporter& reporter,
                   const Decision& decision) noexcept {
    if (decision.outcome() == Outcome::allow) {
        reporter.count(Note::allowed, if_plausible(decision.organization));
    } else if (decision.outcome() != Outcome::absent) {
        try {
            tell_of_trouble(r, worker, reporter, decision);
        } catch (const std::exception&) {
            reporter.count(Note::not_judged, "");
        }
    }
}

}  // namespace redirect_guard
