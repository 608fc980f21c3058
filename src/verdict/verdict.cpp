#include "redirect_guard/verdict.h"

#include <algorithm>

#include "snapshot/index.h"
#include "snapshot/trie.h"
#include "url/parsers.h"
#include "url/path.h"
#include "verdict/regex_cache.h"

namespace redirect_guard {
namespace {

/// A URL as one domain's trie sees it.
struct Target {
    const Url& url;
    /// What precedes the domain, without the last dot.
    std::string_view subdomain;
    /// Canonical, and never empty.
    std::string_view path;
};

std::string_view without_first_label(std::string_view name) {
    const auto dot = name.find('.');
    return dot == std::string_view::npos ? "" : name.substr(dot + 1);
}

/// The suffixes of a host that could be domains, longest first. All their slots are asked for
/// before any is read, so that the cache misses overlap.
class Candidates {
public:
    Candidates(const Snapshot& snapshot, const Url& url) : snapshot_(snapshot), url_(url) {
        const Index base(snapshot.base);
        const std::uint32_t label_counts =
            base.header().label_counts | Index(snapshot.overlay).header().label_counts;
        for (std::uint8_t label = 0; label < url.label_count; ++label) {
            if ((label_counts & label_count_bit(url.label_count - label)) != 0) {
                labels_[count_] = label;
                hashes_[count_] = hash_of(suffix(label), base.header().seed);
                base.prefetch(hashes_[count_++]);
            }
        }
    }

    /// The longest that the organization holds.
    [[nodiscard]] Record held_by(std::string_view organization) const {
        for (std::size_t at = 0; at < count_; ++at) {
            const Record record =
                find_record(snapshot_, RecordKind::domain, suffix(labels_[at]), hashes_[at]);
            if (record && !record.is_removal() && same_bytes(record.organization(), organization)) {
                return record;
            }
        }
        return {};
    }

private:
    [[nodiscard]] std::string_view suffix(std::size_t label) const {
        return {url_.host.begin() + url_.label_starts[label], url_.host.end()};
    }

    const Snapshot& snapshot_;
    const Url& url_;
    std::size_t count_ = 0;
    std::array<std::uint8_t, max_labels> labels_;
    std::array<std::uint64_t, max_labels> hashes_;
};

bool is_beyond_boundary(Node root, std::string_view subdomain) {
    if (!subdomain.empty() && root.child(NodeKind::boundary, "")) {
        return true;
    }
    for (; !subdomain.empty(); subdomain = without_first_label(subdomain)) {
        if (root.child(NodeKind::boundary, subdomain)) {
            return true;
        }
    }
    return false;
}

/// Follows the port and the path down from a host's node, until `accepts(node, admits)`.
template <typename Accepts>
bool follow_path(Node node, const Target& target, Accepts& accepts) {
    if (node && target.url.port != default_port) {
        node = node.child(NodeKind::port, bytes_of(target.url.port));
    }
    for (std::string_view rest = target.path; node;) {
        if (accepts(node, rest.empty() ? admits::here : admits::below)) {
            return true;
        }
        node = node.child_along(rest);
        rest.remove_prefix(node ? node.label().size() : 0);
    }
    return false;
}

template <typename Accepts>
bool follow(Node root, const Target& target, Accepts accepts) {
    return follow_path(root.child(NodeKind::host, target.subdomain), target, accepts) ||
           (!target.subdomain.empty() &&
            follow_path(root.child(NodeKind::wildcard, without_first_label(target.subdomain)),
                        target, accepts));
}

[[gnu::noinline]] Reason match_regexes(Node root, const Target& target, RegexCache& regexes) {
    PathBuffer buffer;
    const std::string_view decoded = decode_path(target.path, buffer);
    // A browser drops `.` segments, and would land on another path than the one that matched.
    const bool lands_as_written = !has_current_segment(decoded);
    Reason refusal = Reason::no_matching_pattern;
    const auto passes = [&](std::string_view regex, std::string_view subject) {
        const auto outcome = regex.empty() ? RegexOutcome::matched : regexes.match(regex, subject);
        refusal =
            std::max(refusal, outcome == RegexOutcome::limit_reached ? Reason::regex_limit
                                                                     : Reason::regex_mismatch);
        return outcome == RegexOutcome::matched;
    };
    const bool matched = follow(root, target, [&](Node node, unsigned needed) {
        for (std::string_view rules = node.regex_rules(); !rules.empty();) {
            const RegexRule rule = take_regex_rule(rules);
            if ((rule.admits & needed) != 0 &&
                passes(rule.subdomain, target.subdomain.substr(0, target.subdomain.find('.'))) &&
                (rule.path.empty() || lands_as_written) && passes(rule.path, decoded)) {
                return true;
            }
        }
        return false;
    });
    return matched ? Reason::pattern_matched : refusal;
}

/// Regexes run only if no plain pattern admits the URL.
Reason match_patterns(Node root, const Target& target, RegexCache& regexes) {
    std::uint32_t has_regexes = 0;
    const bool matched = follow(root, target, [&has_regexes](Node node, unsigned needed) {
        has_regexes |= node.get(node_field::has_regexes);
        return (node.get(node_field::admits) & needed) != 0;
    });
    if (matched) {
        return Reason::pattern_matched;
    }
    return has_regexes != 0 ? match_regexes(root, target, regexes) : Reason::no_matching_pattern;
}

[[gnu::noinline]] Reason match_escaped_path(Node root, Target target, RegexCache& regexes) {
    PathBuffer buffer;
    if (could_climb(decode_path(target.path, buffer))) {
        return Reason::path_traversal;
    }
    target.path = canonical_path(target.path, buffer);
    return match_patterns(root, target, regexes);
}

}  // namespace

Judge::Judge() : regexes_(std::make_unique<RegexCache>()) {}

Judge::~Judge() = default;

Reason Judge::verdict(const Snapshot& snapshot, std::string_view organization,
                      std::string_view text, Loopback loopback) {
    Url url;
    if (const Reason shape = parse_url(text, loopback, url); shape != Reason::none) {
        return shape;
    }
    const Record domain = Candidates(snapshot, url).held_by(organization);
    if (!domain) {
        return Reason::domain_not_verified;
    }
    const unsigned flags = domain.header().flags;
    std::string_view subdomain = url.host;
    subdomain.remove_suffix(std::min(subdomain.size(), domain.name().size() + 1));
    if ((flags & RecordHeader::has_boundaries) != 0 &&
        is_beyond_boundary(Node(domain.trie()), subdomain)) {
        return Reason::domain_not_verified;
    }
    if ((flags & RecordHeader::has_patterns) == 0) {
        return (flags & RecordHeader::needs_patterns) != 0 ? Reason::patterns_required
                                                           : Reason::domain_verified;
    }
    const Target target{url, subdomain, url.path.empty() ? "/" : url.path};
    return url.plain_path ? match_patterns(Node(domain.trie()), target, *regexes_)
                          : match_escaped_path(Node(domain.trie()), target, *regexes_);
}

void anticipate(const Snapshot& snapshot, std::string_view body) {
    constexpr std::size_t scheme_bytes = std::string_view("https:").size();
    // A slash is rare outside URLs, so this is one vector search; memmem would build a table first.
    const auto slashes = body.substr(0, max_url_bytes).find("//", scheme_bytes);
    if (slashes == std::string_view::npos) {
        return;
    }
    const std::string_view rest = body.substr(slashes - scheme_bytes, max_url_bytes);
    if (Url url; parse_plain_url(rest.substr(0, rest.find('"')), url)) {
        const Candidates prefetched(snapshot, url);
    }
}

KeyLookUp::KeyLookUp(const Snapshot& snapshot, std::string_view key)
    : snapshot_(snapshot),
      digest_(sha256(key)),
      hash_(hash_of(as_text(digest_), snapshot.base.seed())) {
    Index(snapshot.base).prefetch(hash_);
}

std::string_view KeyLookUp::organization() const {
    const Record record = find_record(snapshot_, RecordKind::key, as_text(digest_), hash_);
    return record ? record.organization() : std::string_view();
}

}  // namespace redirect_guard
