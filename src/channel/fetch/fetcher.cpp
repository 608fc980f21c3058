#include "channel/fetch/fetcher.h"

#include <algorithm>
#include <utility>

#include "channel/messages/bases.h"
#include "channel/messages/chain.h"
#include "channel/messages/version_clock.h"
#include "channel/runtime/channel_limits.h"

namespace redirect_guard {
namespace {

/// Redis answers, but has nothing usable. The sidecar finds that out by itself, and mends it.
struct Unusable : std::runtime_error {
    using std::runtime_error::runtime_error;
};

std::string why_none_is_followed(const Survey& survey, const CacheFolder& folder,
                                 bool has_snapshot) {
    if (survey.heads.empty()) {
        return survey.vacancy;
    }
    if (std::ranges::none_of(survey.heads,
                             [&](auto& head) { return folder.trusts(head.signer); })) {
        return "the snapshot is not signed by a trusted key";
    }
    return has_snapshot ? "it holds only snapshots of another installation"
                        : "it holds several installations, and this edge has followed none. Set "
                          "redirect_guard_public_key, or run `redirect-guard publish --replace` "
                          "for the right one";
}

}  // namespace

Fetcher::Fetcher(const RedisAddress& address, const CacheFolder& folder,
                 std::shared_ptr<const CachedSnapshot> in_use, const ChannelLog& log,
                 const ChannelClock& clock, const Flag& stop)
    : folder_(folder),
      log_(log),
      clock_(clock),
      stop_(stop),
      connector_(address, clock, stop),
      writer_(folder, std::move(in_use), clock),
      fold_troubles_(log),
      notice_troubles_(log),
      status_(folder.read_status().value_or(FetchStatus{})) {}

void Fetcher::run(const Descriptor& lock, TroubleLog& troubles) {
    // The last fetcher lost Redis, and has exited since, as in a reload.
    if (status_.confirmed_at != 0 && status_.connected == 0) {
        troubles.inherit(Severity::warning);
    }
    while (folder_.is_locked_by(lock)) {
        try {
            look();
            troubles.clear("following Redis again");
            backoff_.reset();
            await_notice();
        } catch (const Stopped&) {
            throw;
        } catch (const RedisError& error) {
            disconnect();
            recover(troubles, Severity::warning,
                    to_string(connector_.address()) + ": " + error.what());
        } catch (const Unusable& error) {
            recover(troubles, Severity::warning,
                    to_string(connector_.address()) + ": " + error.what());
        } catch (const std::exception& error) {
            recover(troubles, Severity::error, error.what());
        }
    }
}

void Fetcher::look() {
    maintain_folder();
    connect();
    fetch();
    folder_.write_status(status_);
}

void Fetcher::maintain_folder() {
    writer_.maintain();
    if (writer_.fold_failure().empty()) {
        fold_troubles_.clear("the cached snapshot is compact again");
    } else {
        fold_troubles_.report(Severity::error,
                              "cannot compact the cached snapshot: " + writer_.fold_failure());
    }
}

void Fetcher::recover(TroubleLog& troubles, Severity severity, const std::string& trouble) {
    troubles.report(severity, trouble + (writer_.current() != nullptr
                                             ? "; keeping the last good snapshot"
                                             : "; refusing redirects until there is a snapshot"));
    try {
        folder_.write_status(status_);
    } catch (const std::system_error&) {
        // The trouble just reported matters more, and is probably the same.
    }
    pause_for(backoff_.next(), stop_);
}

void Fetcher::connect() {
    if (redis_ && clock_.now() - last_heartbeat_ < channel_limits::max_quiet_time &&
        !connector_.has_moved(*redis_)) {
        return;
    }
    disconnect();
    redis_.emplace(connector_.connect());
    subscribe();
    last_heartbeat_ = clock_.now();
    status_.connected = 1;
}

void Fetcher::subscribe() {
    if (subscription_.emplace(connector_.connect()).run_if_allowed({"SUBSCRIBE", notice_channel})) {
        notice_troubles_.clear("subscribed to notices again");
    } else {
        subscription_.reset();
        notice_troubles_.report(
            Severity::warning,
            "may not subscribe to " + std::string(notice_channel) + "; polling instead");
    }
}

void Fetcher::disconnect() {
    redis_.reset();
    subscription_.reset();
    status_.connected = 0;
}

void Fetcher::await_notice() {
    if (!subscription_) {
        pause_for(channel_limits::beat_interval, stop_);
        return;
    }
    Redis& subscription = *subscription_;
    if (!subscription.receive(channel_limits::beat_interval)) {
        // A half-open connection is silent too, so silence has to be questioned.
        subscription.run_if_allowed({"PING"});
    }
    // One look serves any number of notices.
    const auto deadline = SteadyClock::now() + channel_limits::first_retry_delay;
    while (SteadyClock::now() < deadline && subscription.receive(Milliseconds(0))) {
    }
}

void Fetcher::fetch() {
    Redis& redis = redis_.value();
    // The head is read first, so that the chain reaches at least as far.
    const Survey survey = take_survey(redis);
    const std::optional<SignedHead> head = choose(survey);
    note_company(survey, head);
    const Version held = writer_.current() != nullptr ? writer_.current()->version() : 0;
    // An update applies only to the versions that it lists, so never to another installation's.
    follow_updates(redis, head ? head->place : common_place);
    if (!head) {
        throw Unusable(why_none_is_followed(survey, folder_, writer_.current() != nullptr));
    }
    require_acceptable(*head, held);
    const CachedSnapshot* current = writer_.current();
    if (current == nullptr || current->version() < head->head.version ||
        current->signer != head->signer) {
        fetch_whole(redis, *head);
    }
    status_.installation = head->installation.id;
    confirm(head->head);
}

std::optional<Allegiance> Fetcher::allegiance() const {
    const CachedSnapshot* current = writer_.current();
    if (current == nullptr) {
        return std::nullopt;
    }
    const auto& [base, overlay] = current->snapshot;
    return Allegiance{
        .seed = base.seed(),
        .version = current->version(),
        .signer = current->signer,
        .empty = base.record_count() + overlay.record_count() == 0,
        .confirmed_at =
            std::max(status_.confirmed_at, static_cast<std::int64_t>(current->version() / 1000))};
}

std::optional<SignedHead> Fetcher::choose(const Survey& survey) const {
    std::vector<SignedHead> trusted = survey.heads;
    std::erase_if(trusted, [&](const SignedHead& head) { return !folder_.trusts(head.signer); });
    const SignedHead* chosen =
        choose_head(trusted, allegiance(), !folder_.trusts_anyone(), clock_.wall_time());
    return chosen != nullptr ? std::optional(*chosen) : std::nullopt;
}

void Fetcher::note_company(const Survey& survey, const std::optional<SignedHead>& followed) {
    const std::optional<Allegiance> held = allegiance();
    std::vector<InstallationId> others;
    for (const SignedHead& head : survey.heads) {
        const InstallationId id = head.installation.id;
        const bool is_own =
            followed ? id == followed->installation.id : held && is_seed_of(held->seed, id);
        if (!is_own && is_company(head, clock_.wall_time())) {
            others.push_back(id);
        }
    }
    // With no snapshot and a wrong public key, the only installation may well be the edge's own.
    if (!followed && !held && others.size() == 1) {
        others.clear();
    }
    status_.company = others.size();
    if (others.empty()) {
        company_troubles_.clear("Redis holds no other installation any more");
    } else {
        company_troubles_.report(Severity::error,
                                 "this edge has company: " + to_string(connector_.address()) +
                                     " holds " + names_of(others) + ", which it does not follow");
    }
}

/// An oversized value may lie among the updates before the base, where no sidecar looks. So after
/// meeting one, the edge goes by the head alone for once.
void Fetcher::follow_updates(Redis& redis, Place place) {
    const CachedSnapshot* current = writer_.current();
    if (std::exchange(met_oversized_update_, false) || current == nullptr) {
        return;
    }
    try {
        const Chain chain(redis, current->version(), current->signer,
                          channel_limits::max_followed_pages, clock_, place);
        if (!chain.tables().empty()) {
            writer_.apply(chain.tables());
        }
    } catch (const OversizedReply&) {
        met_oversized_update_ = true;
        throw;
    }
}

/// `held` is the version that this edge had when it read the head.
void Fetcher::require_acceptable(const SignedHead& head, Version held) {
    if (is_far_ahead(head.head.version, held, clock_)) {
        throw Unusable("the snapshot's version is far in the future: check the clocks");
    }
    require_known_signer(head);
    if (head.head.version < held) {
        // A replay, a lagging replica or a restored database: none vouches for what is held.
        throw Unusable("the snapshot in Redis is older than this edge's");
    }
}

/// Without keys, a sidecar with a new key looks just like one with a copy of the database that was
/// aimed here by mistake. Only the mistake is soon overwritten. Waiting out a version's lead over
/// the clock as well means that the rightful sidecar's next commit passes it.
void Fetcher::require_known_signer(const SignedHead& head) {
    const CachedSnapshot* current = writer_.current();
    if (current == nullptr || current->signer == head.signer || !folder_.trusts_anyone()) {
        stranger_.reset();
        return;
    }
    if (!stranger_ || stranger_->signer != head.signer) {
        using std::chrono::microseconds;
        const microseconds lead(
            static_cast<std::int64_t>(head.head.version - version_by_clock(clock_)));
        const auto probation = std::max<microseconds>(lead, channel_limits::stranger_probation);
        stranger_ = {head.signer, clock_.now() + probation};
    }
    if (clock_.now() < stranger_->believed_at) {
        throw Unusable("the snapshot has a new signer, and will be taken if it stays");
    }
}

void Fetcher::fetch_whole(Redis& redis, const SignedHead& head) {
    if (std::exchange(wanted_base_, head.head.base.id) != head.head.base.id) {
        download_holdoff_.reset();
    }
    download_holdoff_.check();
    std::size_t bytes = 0;
    try {
        download(redis, head, bytes);
        download_holdoff_.reset();
    } catch (const RedisError& error) {
        // The next connection is not to blame.
        download_holdoff_.fail(std::make_exception_ptr(Unusable(error.what())), bytes);
        throw;
    } catch (const std::exception&) {
        download_holdoff_.fail(std::current_exception(), bytes);
        throw;
    }
}

/// Counts in `bytes` how much it has read.
void Fetcher::download(Redis& redis, const SignedHead& head, std::size_t& bytes) {
    const Base& base = head.head.base;
    const Chain chain(redis, base.version, head.signer, channel_limits::max_followed_pages, clock_,
                      head.place);
    bytes = chain.bytes();
    if (chain.version() < head.head.version) {
        throw Unusable(chain.obstacle());
    }
    if (writer_.current() != nullptr && chain.version() < writer_.current()->version()) {
        throw Unusable("the snapshot in Redis is older than this edge's");
    }
    PendingFile file(folder_.path());
    std::string piece;
    for (std::uint64_t index = 0; index < base.chunk_count; ++index) {
        const Result<std::string> chunk = download_chunk(redis, base, index, head.signer);
        if (!chunk) {
            throw Unusable(is_unknown_format(chunk.problem())
                               ? chunk.problem().message
                               : "a part of the snapshot is missing or damaged");
        }
        bytes += chunk->size();
        piece += *chunk;
        if (piece.size() >= channel_limits::large_page_bytes || index + 1 == base.chunk_count) {
            file.append(piece);
            piece.clear();
        }
    }
    const std::optional<Allegiance> before = allegiance();
    writer_.replace(file, chain.tables(), head.signer);
    log_(Severity::info, "fetched a whole snapshot, version " + std::to_string(chain.version()));
    if (before && is_named_seed(before->seed) && !is_seed_of(before->seed, head.installation.id)) {
        log_(Severity::warning, "this edge has changed to " + names_of({head.installation.id}));
    }
}

/// A replayed head carries its old time, so it confirms nothing new. One from a fast clock counts
/// as of now, but only the first time that it is seen.
void Fetcher::confirm(const Head& head) {
    const std::int64_t now = clock_.wall_time();
    if (head.confirmed_at > now + Milliseconds(channel_limits::max_clock_lead).count()) {
        throw Unusable("the sidecar's heartbeat is far in the future: check the clocks");
    }
    // The fetcher before this one may have counted the first that this one sees.
    const bool seen =
        latest_stamp_ == 0 ? status_.confirmed_at != 0 : head.confirmed_at <= latest_stamp_;
    latest_stamp_ = std::max(latest_stamp_, head.confirmed_at);
    if (head.confirmed_at > now && seen) {
        return;
    }
    const std::int64_t time = std::min(head.confirmed_at, now);
    // The second test is for a clock that has been set back.
    if (time > status_.confirmed_at || status_.confirmed_at > now) {
        status_.version = head.version;
        status_.confirmed_at = time;
        last_heartbeat_ = clock_.now();
    }
}

}  // namespace redirect_guard
