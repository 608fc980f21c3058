#include "redirect_guard/verdict.h"

#include <algorithm>

#include "snapshot/index.h"
#include "snapshot/trie.h"
#include "url/parsers.h"
#include "verdict/regex_cache.h"
#include "verdict/trie_walk.h"

namespace redirect_guard {
namespace {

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

[[gnu::noinline]] bool is_beyond_boundary(Node root, std::string_view subdomain) {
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

/// The organization's domain that covers a host, and what of the host precedes it.
struct Cover {
    Record domain;
    std::string_view subdomain;
};

[[gnu::always_inline]] inline Cover find_cover(const Snapshot& snapshot,
                                               std::string_view organization, const Url& url) {
    const Record domain = Candidates(snapshot, url).held_by(organization);
    if (!domain) {
        return {};
    }
    std::string_view subdomain = url.host;
    subdomain.remove_suffix(std::min(subdomain.size(), domain.name().size() + 1));
    if ((domain.header().flags & RecordHeader::has_boundaries) != 0 &&
        is_beyond_boundary(Node(domain.trie()), subdomain)) {
        return {};
    }
    return {domain, subdomain};
}

/// One URL's way through the rules: the organization's domains first, then the grants.
class Trial {
public:
    Trial(const Snapshot& snapshot, std::string_view organization, std::string_view text,
          RegexCache& regexes)
        : snapshot_(snapshot), organization_(organization), text_(text), regexes_(regexes) {}

    [[gnu::flatten]] [[nodiscard]] Reason verdict(const UrlRules& rules) const {
        Url url;
        if (text_.size() > rules.max_bytes || !parse_plain_url(text_, url)) {
            if (const Reason shape = parse_any_url(text_, rules, url); shape != Reason::none) {
                return shape == Reason::scheme_not_https || shape == Reason::ip_address
                           ? by_other_means(shape)
                           : shape;
            }
        }
        const Reason reason = by_domain(url);
        return is_refusal(reason) && is_granted(https_scheme, url) ? Reason::granted : reason;
    }

private:
    [[nodiscard]] Reason by_domain(const Url& url) const {
        const auto [domain, subdomain] = find_cover(snapshot_, organization_, url);
        if (!domain) {
            return Reason::domain_not_verified;
        }
        const unsigned flags = domain.header().flags;
        if ((flags & RecordHeader::has_patterns) == 0) {
            return (flags & RecordHeader::needs_patterns) != 0 ? Reason::patterns_required
                                                               : Reason::domain_verified;
        }
        return match_patterns({domain, Node(domain.trie()), regexes_}, {text_, url, subdomain});
    }

    [[nodiscard]] bool is_granted(std::string_view scheme, const Url& url) const {
        if (organization_.empty()) {
            return false;
        }
        const Record own = find_organization_record(snapshot_, organization_);
        const Record common = find_common_grants(snapshot_);
        return (own && admits(own, scheme, url)) || (common && admits(common, scheme, url));
    }

    /// For a URL that is not `https` on a name, and would otherwise get `refusal`.
    [[gnu::noinline]] [[nodiscard]] Reason by_other_means(Reason refusal) const {
        Address address;
        if (!parse_plain_address(text_, address) && parse_address(text_, address) != Reason::none) {
            return refusal;
        }
        if (address.kind == TargetKind::app &&
            admits(domain_of_app(address.scheme), address.scheme, address.url)) {
            return Reason::pattern_matched;
        }
        return is_granted(address.scheme, address.url) ? Reason::granted : refusal;
    }

    [[nodiscard]] Record domain_of_app(std::string_view scheme) const {
        if (scheme.find('.') == std::string_view::npos) {
            return {};
        }
        Url reversed;
        reversed.host = reverse_labels(scheme_name(scheme), reversed.host_buffer);
        find_labels(reversed);
        return find_cover(snapshot_, organization_, reversed).domain;
    }

    /// For the patterns that spell out their whole host: grants, and those of apps.
    [[gnu::noinline]] [[nodiscard]] bool admits(Record record, std::string_view scheme,
                                                const Url& url) const {
        if (!record || (record.header().flags & RecordHeader::has_trie) == 0) {
            return false;
        }
        const Node root(record.trie());
        const Node start = scheme == https_scheme ? root : root.child(NodeKind::text, scheme);
        return start && match_patterns({record, start, regexes_}, {text_, url, url.host}) ==
                            Reason::pattern_matched;
    }

    const Snapshot& snapshot_;
    std::string_view organization_;
    std::string_view text_;
    RegexCache& regexes_;
};

}  // namespace

Judge::Judge() : regexes_(std::make_unique<RegexCache>()) {}

Judge::~Judge() = default;

Reason Judge::verdict(const Snapshot& snapshot, std::string_view organization,
                      std::string_view text, const UrlRules& rules) {
    return Trial(snapshot, organization, text, *regexes_).verdict(rules);
}

Reason Judge::verdict(const Snapshot& snapshot, std::string_view organization,
                      std::string_view text, Loopback loopback) {
    return Trial(snapshot, organization, text, *regexes_).verdict({.loopback = loopback});
}

bool is_enforced(const Snapshot& snapshot, std::string_view organization) {
    const Record own =
        organization.empty() ? Record() : find_organization_record(snapshot, organization);
    return !own || (own.header().flags & RecordHeader::report_only) == 0;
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
