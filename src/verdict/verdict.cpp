#include "redirect_guard/verdict.h"

#include <algorithm>

#include "snapshot/index.h"
#include "snapshot/trie.h"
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

/// The longest of the organization's domains that the host lies within.
Record find_domain(const Snapshot& snapshot, std::string_view organization, const Url& url) {
    const Index base(snapshot.base);
    const std::uint32_t label_counts =
        base.header().label_counts | Index(snapshot.overlay).header().label_counts;
    const auto suffix = [&url](std::size_t label) {
        return std::string_view(url.host.begin() + url.label_starts[label], url.host.end());
    };

    // All the slots are asked for before any is read, so that their cache misses overlap.
    std::array<std::uint64_t, max_labels> hashes;
    std::array<std::uint8_t, max_labels> labels;
    std::size_t candidates = 0;
    for (std::uint8_t label = 0; label < url.label_count; ++label) {
        if ((label_counts & label_count_bit(url.label_count - label)) != 0) {
            labels[candidates] = label;
            hashes[candidates] = hash_of(suffix(label), base.header().seed);
            base.prefetch(hashes[candidates++]);
        }
    }
    for (std::size_t at = 0; at < candidates; ++at) {
        const Record record =
            find_record(snapshot, RecordKind::domain, suffix(labels[at]), hashes[at]);
        if (record && !record.is_removal() && same_bytes(record.organization(), organization)) {
            return record;
        }
    }
    return {};
}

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
    const Record domain = find_domain(snapshot, organization, url);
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
