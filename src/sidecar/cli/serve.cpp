#include "sidecar/cli/serve.h"

#include <csignal>
#include <stdexcept>
#include <thread>

#include "redirect_guard/publisher.h"
#include "sidecar/api/api.h"
#include "sidecar/base/log.h"
#include "sidecar/cli/capabilities.h"
#include "sidecar/config/state.h"
#include "sidecar/console/files.h"
#include "sidecar/dns/network_resolver.h"
#include "sidecar/domains/labels.h"
#include "sidecar/domains/redirect_checks.h"
#include "sidecar/feedback/edge_watch.h"
#include "sidecar/feedback/intake.h"
#include "sidecar/http/server.h"
#include "sidecar/notify/dispatcher.h"
#include "sidecar/operations/audit_retention.h"
#include "sidecar/routes/table.h"
#include "sidecar/schedule/challenge_watch.h"
#include "sidecar/schedule/recheck_scheduler.h"
#include "sidecar/store/signer.h"
#include "sidecar/store/snapshots.h"
#include "sidecar/suffixes/live_suffix_list.h"

namespace redirect_guard {
namespace {

/// Well within the time that supervisors allow for a stop.
constexpr std::chrono::seconds max_last_publication_wait{5};
constexpr std::chrono::milliseconds last_publication_poll_interval{5};

/// Made before any thread, so that all inherit its mask and only `wait` sees the signals.
class StopSignals {
public:
    StopSignals() {
        sigemptyset(&signals_);
        sigaddset(&signals_, SIGINT);
        sigaddset(&signals_, SIGTERM);
        pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
    }

    /// Afterwards, a second signal ends the process at once.
    int wait() {
        int signal = 0;
        sigwait(&signals_, &signal);
        pthread_sigmask(SIG_UNBLOCK, &signals_, nullptr);
        return signal;
    }

private:
    sigset_t signals_{};
};

/// Runs the publisher, and wakes it at each of the store's versions, for as long as it lasts.
class Publishing {
public:
    Publishing(Publisher& publisher, Store& store) : publisher_(publisher), store_(store) {
        store.on_new_version([&publisher] { publisher.wake(); });
        publisher.start();
    }

    ~Publishing() {
        publisher_.stop();
        store_.on_new_version({});
    }

    Publishing(const Publishing&) = delete;
    Publishing& operator=(const Publishing&) = delete;

private:
    Publisher& publisher_;
    Store& store_;
};

Time system_time() {
    return std::chrono::floor<Time::duration>(std::chrono::system_clock::now());
}

Policy policy_of(const Config& config, Store& store) {
    return {.label = config.dns.label,
            .quorum = config.dns.quorum,
            .challenge_lifetime = config.dns.challenge_lifetime,
            .recheck_interval = config.recheck.interval,
            .recheck_misses = config.recheck.misses,
            .allow_subdomain_claims = config.allow_subdomain_claims,
            .allow_email_codes = config.allow_email_codes,
            .console_url = config.console.url,
            .session_lifetime = config.console.session_lifetime,
            .link_lifetime = config.console.link_lifetime,
            .recheck_brake = config.recheck.brake,
            .former_labels = former_labels(store.read(), config.dns.label),
            .allow_app_schemes = config.allow_app_schemes,
            .allow_idn_domains = config.allow_idn_domains,
            .links_in_email = config.console.url_is_set};
}

void log_from_publisher(Severity severity, const std::string& message) {
    const LogLevel trouble = severity == Severity::error ? LogLevel::error : LogLevel::warning;
    write_log(severity == Severity::info ? LogLevel::info : trouble, message);
}

void answer_until_stopped(const Endpoint& listen, const Api& api, EdgeWatch& edge_watch,
                          StopSignals& stop_signals) {
    const HttpServer server(
        listen.host, listen.port, [&api](const Request& request) { return api.handle(request); },
        answer_refusal, {}, [&api](const Request& head) { return api.screen(head); });
    write_log(
        LogLevel::info, "listening",
        {{"host", listen.host}, {"port", server.port()}, {"version", REDIRECT_GUARD_VERSION}});
    const int signal = stop_signals.wait();
    write_log(LogLevel::info, "stopping", {{"signal", signal == SIGINT ? "SIGINT" : "SIGTERM"}});
    edge_watch.release_all();
}

/// A revocation answered just before the stop should not have to wait for the next start.
void await_last_changes(const Publisher& publisher, SnapshotSource& snapshots) {
    try {
        const Version last = snapshots.version();
        const auto deadline = std::chrono::steady_clock::now() + max_last_publication_wait;
        for (auto status = publisher.status(); status.published < last;
             status = publisher.status()) {
            if (!status.error.empty() || std::chrono::steady_clock::now() >= deadline) {
                throw std::runtime_error(status.error.empty() ? "Redis has not taken them yet"
                                                              : status.error);
            }
            std::this_thread::sleep_for(last_publication_poll_interval);
        }
    } catch (const std::exception& error) {
        write_log(LogLevel::warning, "the last changes will be published at the next start",
                  {{"cause", error.what()}});
    }
}

}  // namespace

void serve(const Config& config) {
    StopSignals stop_signals;
    std::signal(SIGPIPE, SIG_IGN);

    const std::string operator_token = load_operator_token(config.state_dir);
    const SigningKey signing_key = load_signing_key(config.state_dir);
    const auto resolver = make_resolver(config.dns);
    Store store(config.database);
    enroll_signer(store, signing_key.public_key());
    enroll_label(store, config.dns.label);
    const auto suffixes = std::make_unique<LiveSuffixList>(config, store);
    const Digest secret = sha256("redirect-guard database secret\n" + signing_key.to_pem());
    const Services services{.store = store,
                            .resolver = *resolver,
                            .suffixes = *suffixes,
                            .now = system_time,
                            .policy = policy_of(config, store),
                            .sends_email = !config.email.smtp.empty(),
                            .secret = secret,
                            .extensions = domain_extensions(installed_capabilities())};
    const Dispatcher dispatcher(store, system_time, config.email, secret);

    StoredSnapshots snapshots(store, suffix_rules_of(*suffixes), signing_key.public_key());
    Publisher publisher(config.redis, signing_key, snapshots, log_from_publisher);
    const Publishing publishing(publisher, store);
    std::jthread challenge_watch = watch_challenges(services);
    std::optional<RecheckScheduler> rechecks(std::in_place, services, config.recheck.concurrency,
                                             config.dns.timeout);
    std::jthread suffix_follower = suffixes->follow_changes();
    const std::jthread audit_pruner = enforce_audit_retention(services, config.audit_retention);
    const FeedbackIntake intake(services, config.redis);
    EdgeWatch edge_watch(services, config.redis);

    const Api api(services, operator_token,
                  all_routes(installed_capabilities(), [&publisher] { return publisher.status(); }),
                  console_file_route, {config.rate_limit.per_minute, config.rate_limit.burst},
                  &edge_watch);
    answer_until_stopped(config.listen, api, edge_watch, stop_signals);

    challenge_watch.request_stop();
    rechecks.reset();
    challenge_watch = {};
    suffix_follower = {};
    await_last_changes(publisher, snapshots);
}

}  // namespace redirect_guard
