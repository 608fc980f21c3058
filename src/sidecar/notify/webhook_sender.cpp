#include "sidecar/notify/webhook_sender.h"

#include <algorithm>

#include "sidecar/base/curl.h"
#include "sidecar/base/encoding.h"
#include "sidecar/base/encryption.h"
#include "sidecar/notify/limits.h"

namespace redirect_guard {
namespace {

/// The receiver, or a proxy before it, is down or asks for less traffic.
constexpr std::array statuses_of_overload{429L, 502L, 503L, 504L};

std::size_t discard(char* /*bytes*/, std::size_t /*one*/, std::size_t size, void* total) {
    auto& received = *static_cast<std::size_t*>(total);
    received += size;
    return received <= max_webhook_response_bytes ? size : 0;
}

class WebhookSender final : public Sender {
public:
    explicit WebhookSender(const WebhookEndpoint& endpoint)
        : key_(from_hexadecimal(endpoint.secret).value_or("")),
          client_(endpoint.url, "http,https") {
        client_.set(CURLOPT_WRITEFUNCTION, discard);
        client_.set(CURLOPT_WRITEDATA, &received_);
        client_.set(CURLOPT_HEADERFUNCTION, discard);
        client_.set(CURLOPT_HEADERDATA, &received_);
    }

    Delivery send(const Message& message, Time now, const std::stop_token& stop) override {
        const std::string& id = message.id.text();
        const std::string timestamp = std::to_string(std::chrono::system_clock::to_time_t(now));
        const Digest signature = hmac(key_, id + "." + timestamp + "." + message.body);
        const CurlList headers =
            curl_list({"Content-Type: application/json", "webhook-id: " + id,
                       "webhook-timestamp: " + timestamp,
                       "webhook-signature: v1," + to_base64(as_text(signature))});
        client_.set(CURLOPT_HTTPHEADER, headers.get());
        client_.set(CURLOPT_POSTFIELDS, message.body.c_str());
        received_ = 0;
        return judge(client_.perform(webhook_timeout, stop));
    }

private:
    /// The status is the answer, even if the rest of the response was too long or too slow.
    [[nodiscard]] Delivery judge(CURLcode result) const {
        const long status = client_.status();
        if (status / 100 == 2) {
            return {};
        }
        if (status == 0) {
            return {Delivery::Outcome::unavailable, client_.explain(result)};
        }
        const std::string cause = "HTTP status " + std::to_string(status);
        if (status == http_gone) {
            return {Delivery::Outcome::gone, cause};
        }
        const std::chrono::seconds pause = client_.requested_pause();
        const bool overloaded =
            pause.count() > 0 || std::ranges::count(statuses_of_overload, status) > 0;
        return {overloaded ? Delivery::Outcome::unavailable : Delivery::Outcome::deferred, cause,
                pause};
    }

    std::string key_;
    std::size_t received_ = 0;
    /// Keeps its connection open between messages.
    CurlClient client_;
};

}  // namespace

std::unique_ptr<Sender> make_webhook_sender(const WebhookEndpoint& endpoint) {
    return std::make_unique<WebhookSender>(endpoint);
}

}  // namespace redirect_guard
