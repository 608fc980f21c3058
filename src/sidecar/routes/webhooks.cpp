#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/base/encoding.h"
#include "sidecar/config/values.h"
#include "sidecar/notify/webhook_endpoints.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json::Members members_of(const WebhookEndpoint& endpoint) {
    return {{"id", endpoint.id}, {"url", endpoint.url}, {"created_at", endpoint.created_at}};
}

Json render_report(const WebhookEndpointReport& report) {
    Json::Members members = members_of(report.endpoint);
    members.emplace_back("pending", report.backlog.messages);
    members.emplace_back("oldest_pending_at", report.backlog.oldest);
    members.emplace_back("failing", report.failing);
    members.emplace_back("paused_until", report.paused_until);
    members.emplace_back("disabled_at", report.endpoint.disabled_at);
    return Json::object(members);
}

Response post_webhook(const Call& call) {
    const Body body(call);
    const WebhookEndpoint endpoint =
        create_webhook_endpoint(call.context, body.parsed("url", parse_webhook_url));
    Json::Members members = members_of(endpoint);
    // The form that Standard Webhooks libraries take.
    members.emplace_back("secret",
                         "whsec_" + to_base64(from_hexadecimal(endpoint.secret).value_or("")));
    return created(Json::object(members));
}

Response get_webhooks(const Call& call) {
    return ok(render_page("webhooks",
                          list_webhook_endpoints(call.context, requested_page(call.request)),
                          render_report));
}

Response delete_webhook(const Call& call) {
    return deleted(remove_webhook_endpoint(call.context, call.id<WebhookEndpointId>()).id);
}

}  // namespace

Routes webhook_routes() {
    using namespace schema;
    Fields issued{{"id", text()}, {"url", text()}, {"created_at", time()}};
    Fields listed = issued;
    issued.emplace_back("secret", text());
    listed.emplace_back("pending", integer());
    listed.emplace_back("oldest_pending_at", nullable(time()));
    listed.emplace_back("failing", flag());
    listed.emplace_back("paused_until", nullable(time()));
    listed.emplace_back("disabled_at", nullable(time()));
    return {
        Route("POST", "/v1/webhooks", Access::operator_only, "Add a webhook endpoint", post_webhook)
            .takes({{"url", text()}})
            .creates(named("IssuedWebhook", object(issued)))
            .fails_with({ErrorCode::limit_reached}),
        Route("GET", "/v1/webhooks", Access::operator_only, "List webhook endpoints", get_webhooks)
            .lists(page("webhooks", named("Webhook", object(listed)))),
        Route("DELETE", "/v1/webhooks/{id}", Access::operator_only, "Delete a webhook endpoint",
              delete_webhook)
            .answers(deletion())
            .fails_with({ErrorCode::webhook_not_found}),
    };
}

}  // namespace redirect_guard
