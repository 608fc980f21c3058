#pragma once

#include <string_view>

#include "redirect_guard/url.h"
#include "snapshot/format.h"
#include "snapshot/trie.h"
#include "verdict/regex_cache.h"

// Whether a record's patterns admit a URL. The plain walk is here, so that it can be inlined.
namespace redirect_guard {

/// A URL as one record's trie sees it.
struct Target {
    Target(std::string_view whole, const Url& parsed, std::string_view host)
        : text(whole), url(parsed), subdomain(host), path(url.path.empty() ? "/" : url.path) {}

    /// As it came, for literal patterns.
    std::string_view text;
    const Url& url;
    /// What precedes the domain, without the last dot. For grants and apps, the whole host.
    std::string_view subdomain;
    /// Never empty. It is canonical by the time that it is walked.
    std::string_view path;
};

/// The patterns of one scheme in one record.
struct PatternSet {
    Record record;
    /// The root for `https`, or else the scheme's node.
    Node start;
    RegexCache& regexes;
};

inline std::string_view without_first_label(std::string_view name) {
    const auto dot = name.find('.');
    return name.substr(dot == std::string_view::npos ? name.size() : dot + 1);
}

/// Follows the path down from a host's or a port's node, until `accepts(node, rest of the path)`.
template <typename Accepts>
bool follow_path(Node node, std::string_view rest, Accepts& accepts) {
    while (node) {
        if (accepts(node, rest)) {
            return true;
        }
        node = node.child_along(rest);
        rest.remove_prefix(node ? node.label().size() : 0);
    }
    return false;
}

inline Node port_of(Node host, const Url& url) {
    return host && url.port != default_port ? host.child(NodeKind::port, bytes_of(url.port)) : host;
}

/// What a pattern that ends at a node must admit, when `rest` of the path is left.
inline unsigned needed_for(std::string_view rest) {
    return rest.empty() ? admits::here : admits::below;
}

/// Tries literals, globs and regexes, after the plain patterns have failed.
Reason match_other_patterns(const PatternSet& patterns, const Target& target);

inline Reason match_canonical_path(const PatternSet& patterns, const Target& target) {
    std::uint32_t has_others = patterns.record.header().flags & RecordHeader::has_globs;
    const auto accepts = [&has_others](Node node, std::string_view rest) {
        has_others |= node.get(node_field::has_regexes);
        return (node.get(node_field::admits) & needed_for(rest)) != 0;
    };
    const auto follow = [&](NodeKind kind, std::string_view name) {
        return follow_path(port_of(patterns.start.child(kind, name), target.url), target.path,
                           accepts);
    };
    if (follow(NodeKind::host, target.subdomain) ||
        (!target.subdomain.empty() &&
         follow(NodeKind::wildcard, without_first_label(target.subdomain)))) {
        return Reason::pattern_matched;
    }
    return has_others != 0 ? match_other_patterns(patterns, target) : Reason::no_matching_pattern;
}

Reason match_escaped_path(const PatternSet& patterns, Target target);

/// `pattern_matched`, or the refusal.
inline Reason match_patterns(const PatternSet& patterns, const Target& target) {
    return target.url.plain_path ? match_canonical_path(patterns, target)
                                 : match_escaped_path(patterns, target);
}

}  // namespace redirect_guard
