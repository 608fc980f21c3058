#include "sidecar/notify/smtp_sender.h"

#include <fstream>
#include <optional>

#include "sidecar/base/curl.h"
#include "sidecar/base/encryption.h"
#include "sidecar/base/text.h"
#include "sidecar/base/urls.h"
#include "sidecar/config/values.h"
#include "sidecar/files/reading.h"
#include "sidecar/notify/limits.h"
#include "sidecar/notify/mail_format.h"
#include "sidecar/notify/smtp_replies.h"

namespace redirect_guard {
namespace {

std::string read_password(const std::filesystem::path& file) {
    const Result<std::string> text = read_file(file, max_smtp_password_bytes);
    if (!text) {
        throw std::runtime_error("email.password_file: " + text.problem().message);
    }
    return text->substr(0, text->find_first_of("\r\n"));
}

/// Feeds one message to libcurl, and follows its commands and the replies: libcurl's own result
/// does not tell a refused sender from a refused recipient.
class Dialogue {
public:
    Dialogue(std::string_view mail, std::stop_token stop) : unsent_(mail), stop_(std::move(stop)) {}

    /// It must outlast `client`.
    void attach(CurlClient& client) {
        client.set(CURLOPT_UPLOAD, 1L);
        client.set(CURLOPT_READFUNCTION, feed);
        client.set(CURLOPT_READDATA, this);
        client.set(CURLOPT_VERBOSE, 1L);
        client.set(CURLOPT_DEBUGFUNCTION, overhear);
        client.set(CURLOPT_DEBUGDATA, this);
        client.set(CURLOPT_XFERINFOFUNCTION, abort_if_over);
        client.set(CURLOPT_XFERINFODATA, this);
    }

    [[nodiscard]] Delivery judge(const CurlClient& client, CURLcode result) const {
        // Once the server has accepted the message, no later failure may send it again.
        if (step_ == SmtpStep::content && reply_.starts_with('2') && unsent_.empty()) {
            return {};
        }
        const bool negative = reply_.starts_with('4') || reply_.starts_with('5');
        return {outcome_of_reply(step_, reply_),
                client.explain(result) + (negative ? " (" + reply_ + ")" : "")};
    }

private:
    using Clock = std::chrono::steady_clock;

    static std::size_t feed(char* buffer, std::size_t size, std::size_t count, void* dialogue) {
        std::string_view& rest = static_cast<Dialogue*>(dialogue)->unsent_;
        const std::size_t copied = rest.copy(buffer, size * count);
        rest.remove_prefix(copied);
        return copied;
    }

    static int overhear(CURL* /*handle*/, curl_infotype kind, char* bytes, std::size_t size,
                        void* dialogue) {
        auto& self = *static_cast<Dialogue*>(dialogue);
        const std::string_view line = trim_blanks({bytes, size});
        if (kind == CURLINFO_HEADER_OUT) {
            self.note_command(line);
        } else if (kind == CURLINFO_HEADER_IN && !self.quitting_) {
            self.note_reply(line);
        }
        return 0;
    }

    /// RFC 5321, 4.2.1: a hyphen follows the code on every line of a reply but the last.
    void note_reply(std::string_view line) {
        reply_ = ((reply_goes_on_ ? reply_ + ' ' : "") + std::string(line))
                     .substr(0, max_smtp_reply_bytes);
        reply_goes_on_ = line.find('-') == smtp_code_digits;
    }

    void note_command(std::string_view command) {
        if (command == "QUIT") {
            quitting_ = true;
            return;
        }
        reply_.clear();
        if (command.starts_with("RCPT ")) {
            step_ = SmtpStep::recipient;
        } else if (command == "DATA") {
            step_ = SmtpStep::content;
        }
    }

    static int abort_if_over(void* dialogue, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
        return static_cast<Dialogue*>(dialogue)->is_over() ? 1 : 0;
    }

    bool is_over() {
        const bool stopping = stop_.stop_requested();
        if (stopping && (quitting_ || !unsent_.empty())) {
            return true;
        }
        if (!parting_ends_ && (stopping || quitting_)) {
            parting_ends_ = Clock::now() + smtp_parting_time;
        }
        return parting_ends_ && Clock::now() >= *parting_ends_;
    }

    std::string_view unsent_;
    std::stop_token stop_;
    SmtpStep step_ = SmtpStep::opening;
    std::string reply_;
    bool reply_goes_on_ = false;
    bool quitting_ = false;
    std::optional<Clock::time_point> parting_ends_;
};

class SmtpSender final : public Sender {
public:
    SmtpSender(EmailConfig config, const Digest& secret)
        : config_(std::move(config)), secret_(secret) {}

    Delivery send(const Message& message, Time /*now*/, const std::stop_token& stop) override {
        if (!is_mail_address(message.recipient)) {
            return {Delivery::Outcome::refused, "the recipient is no address that SMTP can carry"};
        }
        const std::optional<std::string> body = decrypt(secret_, message.body);
        if (!body) {
            return {Delivery::Outcome::deferred,
                    "the email was encrypted under another signing key"};
        }
        Message opened = message;
        opened.body = *body;
        const std::string mail = format_mail(config_.from, opened);
        Dialogue dialogue(mail, stop);
        const CurlList recipients = curl_list({"<" + message.recipient + ">"});
        CurlClient client(config_.smtp, "smtp,smtps");
        secure(client);
        client.set(CURLOPT_MAIL_FROM, ("<" + config_.from.address + ">").c_str());
        client.set(CURLOPT_MAIL_RCPT, recipients.get());
        dialogue.attach(client);
        // Otherwise QUIT would be sent as the handle closes, where no stop can end the wait.
        client.set(CURLOPT_FORBID_REUSE, 1L);
        client.set(CURLOPT_CONNECTTIMEOUT, static_cast<long>(smtp_greeting_timeout.count()));
        client.set(CURLOPT_SERVER_RESPONSE_TIMEOUT, static_cast<long>(smtp_reply_timeout.count()));
        return dialogue.judge(client, client.perform(smtp_attempt_timeout, stop));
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
