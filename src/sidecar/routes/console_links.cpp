#include "sidecar/accounts/sessions.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json::Members fields_of(const ConsoleCredential& link) {
    return {{"id", link.id},
            {"member_id", link.member},
            {"created_at", link.created_at},
            {"expires_at", link.expires_at}};
}

Response post_link(const Call& call) {
    const Body no_fields(call);
    const IssuedLink link = call.sessions.create_link(call.context.caller, call.id<MemberId>());
    Json::Members fields = fields_of(link.credential);
    fields.emplace_back("url", link.url);
    return created(Json::object(fields));
}

Response get_links(const Call& call) {
    const Page<ConsoleCredential> page = call.sessions.list_links(
        call.context.caller, call.id<MemberId>(), requested_page(call.request));
    return ok(render_page("console_links", page, [](const ConsoleCredential& link) {
        return Json::object(fields_of(link));
    }));
}

Response delete_link(const Call& call) {
    const CredentialId id(call.path.at("link"));
    call.sessions.remove_link(call.context.caller, call.id<MemberId>(), id);
    return deleted(id);
}

}  // namespace

Routes console_link_routes() {
    using namespace schema;
    using enum ErrorCode;
    Fields fields{
        {"id", text()}, {"member_id", text()}, {"created_at", time()}, {"expires_at", time()}};
    const Schema link = named("ConsoleLink", object(fields));
    fields.emplace_back("url", text());
    return {
        Route("POST", "/v1/orgs/{org}/members/{id}/console-links", Access::operator_only,
              "Make a link that signs the member in, once", post_link)
            .takes({})
            .creates(named("IssuedConsoleLink", object(fields)))
            .fails_with({member_not_found, limit_reached}),
        Route("GET", "/v1/orgs/{org}/members/{id}/console-links", Access::operator_only,
              "List the member's unused links", get_links)
            .lists(page("console_links", link))
            .fails_with({member_not_found}),
        Route("DELETE", "/v1/orgs/{org}/members/{id}/console-links/{link}", Access::operator_only,
              "Withdraw a link", delete_link)
            .answers(deletion())
            .fails_with({member_not_found, console_link_not_found}),
    };
}

}  // namespace redirect_guard
