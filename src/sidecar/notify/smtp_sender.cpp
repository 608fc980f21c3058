#include "sidecar/notify/smtp_sender.h"

#include <fstream>

#include "sidecar/base/curl.h"
#include "sidecar/base/encryption.h"
#include "sidecar/base/urls.h"
#include "sidecar/config/values.h"
#include "sidecar/files/reading.h"
#include "sidecar/notify/limits.h"
#include "sidecar/notify/mail_format.h"

namespace redirect_guard {
namespace {

/// RFC 5321: the server is closing, and has judged no message.
constexpr long service_not_available = 421;

std::string read_password(const std::filesystem::path& file) {
    const Result<std::string> text = read_file(file, max_smtp_password_bytes);
    if (!text) {
        throw std::runtime_error("email.password_file: " + text.problem().message);
    }
    return text->substr(0, text->find_first_of("\r\n"));
}

std::size_t read_mail(char* buffer, std::size_t size, std::size_t count, void* source) {
    auto& rest = *static_cast<std::string_view*>(source);
    const std::size_t copied = rest.copy(buffer, size * count);
    rest.remove_prefix(copied);
    return copied;
}

class SmtpSender final : public Sender {
public:
    SmtpSender(EmailConfig config, const Digest& secret)
        : config_(std::move(config)), secret_(secret) {}

    Delivery send(const Message& message, Time /*now*/, const std::stop_token& stop) override {
        if (!is_mail_address(message.recipient)) {
            return {Delivery::Outcome::rejected, "the recipient is no address that SMTP can carry"};
        }
        const std::optional<std::string> body = decrypt(secret_, message.body);
        if (!body) {
            return {Delivery::Outcome::rejected,
                    "the email was encrypted under another signing key"};
        }
        Message opened = message;
        opened.body = *body;
        const std::string mail = format_mail(config_.from, opened);
        std::string_view unsent = mail;
        const CurlList recipients = curl_list({"<" + message.recipient + ">"});
        CurlClient client(config_.smtp, "smtp,smtps");
        secure(client);
        client.set(CURLOPT_MAIL_FROM, ("<" + config_.from.address + ">").c_str());
        client.set(CURLOPT_MAIL_RCPT, recipients.get());
        client.set(CURLOPT_UPLOAD, 1L);
        client.set(CURLOPT_READFUNCTION, read_mail);
        client.set(CURLOPT_READDATA, &unsent);
        // Otherwise QUIT would be sent as the handle closes, where no stop can end the wait.
        client.set(CURLOPT_FORBID_REUSE, 1L);
        client.set(CURLOPT_SERVER_RESPONSE_TIMEOUT, static_cast<long>(delivery_timeout.count()));
        return judge(client, client.perform(delivery_timeout, stop));
    }

private:
    void secure(CurlClient& client) const {
        if (config_.starttls == Starttls::always || !config_.username.empty() ||
            url_has_credentials(config_.smtp)) {
            client.set(CURLOPT_USE_SSL, static_cast<long>(CURLUSESSL_ALL));
        }
        client.trust(config_.ca_file);
        if (!config_.username.empty()) {
            client.set(CURLOPT_USERNAME, config_.username.c_str());
            // Read each time, so that it can be rotated without a restart.
            client.set(CURLOPT_PASSWORD, read_password(config_.password_file).c_str());
        }
    }

    static Delivery judge(const CurlClient& client, CURLcode result) {
        if (result == CURLE_OK) {
            return {};
        }
        // libcurl's codes for a refused recipient and for refused content.
        const bool answered = (result == CURLE_SEND_ERROR || result == CURLE_WEIRD_SERVER_REPLY) &&
                              client.status() != 0 && client.status() != service_not_available;
        return {answered ? Delivery::Outcome::rejected : Delivery::Outcome::unavailable,
                client.explain(result)};
    }

    EmailConfig config_;
    Digest secret_;
};

}  // namespace

std::unique_ptr<Sender> make_smtp_sender(const EmailConfig& config, const Digest& secret) {
    if (!config.password_file.empty() && read_password(config.password_file).empty()) {
        throw std::runtime_error("email.password_file: its first line is empty");
    }
    if (!config.ca_file.empty() && !std::ifstream(config.ca_file)) {
        throw std::runtime_error("email.ca_file: cannot read " + config.ca_file.string());
    }
    return std::make_unique<SmtpSender>(config, secret);
}

}  // namespace redirect_guard
