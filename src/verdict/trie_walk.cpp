#include "verdict/trie_walk.h"

#include <algorithm>

#include "url/path.h"

namespace redirect_guard {
namespace {

std::string_view first_label_of(const Target& target) {
    return target.subdomain.substr(0, target.subdomain.find('.'));
}

/// Whether `label` is `prefix*suffix` with at least one character for the star.
bool fits_glob(std::string_view label, std::string_view glob) {
    const std::size_t star = std::min(glob.find('*'), glob.size());
    return label.size() >= glob.size() && star < glob.size() &&
           label.starts_with(glob.substr(0, star)) && label.ends_with(glob.substr(star + 1));
}

/// Visits each node at which a pattern could end, globs included, until `accepts(node, admits)`.
template <typename Accepts>
bool follow_every_way(Node start, const Target& target, Accepts accepts) {
    const auto at_node = [&](Node node, std::string_view rest) {
        return accepts(node, needed_for(rest)) || node.any_glob([&](Node ending) {
            return rest.starts_with(ending.label()) && accepts(ending, admits::here);
        });
    };
    const auto from_host = [&](Node host) {
        return host && (follow_path(port_of(host, target.url), target.path, at_node) ||
                        follow_path(host.child(NodeKind::port, ""), target.path, at_node));
    };
    if (from_host(start.child(NodeKind::host, target.subdomain))) {
        return true;
    }
    const Node wildcard =
        target.subdomain.empty()
            ? Node()
            : start.child(NodeKind::wildcard, without_first_label(target.subdomain));
    const std::string_view label = first_label_of(target);
    return wildcard && (from_host(wildcard) || wildcard.any_glob([&](Node glob) {
               return !glob.label().starts_with('/') && fits_glob(label, glob.label()) &&
                      from_host(glob);
           }));
}

[[gnu::noinline]] Reason match_regexes(const PatternSet& patterns, const Target& target) {
    PathBuffer buffer;
    const std::string_view decoded = decode_path(target.path, buffer);
    // A browser drops `.` segments, and would land on another path than the one that matched.
    const bool lands_as_written = !has_current_segment(decoded);
    Reason refusal = Reason::no_matching_pattern;
    const auto passes = [&](std::string_view regex, std::string_view subject) {
        const auto outcome =
            regex.empty() ? RegexOutcome::matched : patterns.regexes.match(regex, subject);
        refusal =
            std::max(refusal, outcome == RegexOutcome::limit_reached ? Reason::regex_limit
                                                                     : Reason::regex_mismatch);
        return outcome == RegexOutcome::matched;
    };
    const bool matched = follow_every_way(patterns.start, target, [&](Node node, unsigned needed) {
        for (std::string_view rules = node.regex_rules(); !rules.empty();) {
            const RegexRule rule = take_regex_rule(rules);
            if ((rule.admits & needed) != 0 && passes(rule.subdomain, first_label_of(target)) &&
                (rule.path.empty() || lands_as_written) && passes(rule.path, decoded)) {
                return true;
            }
        }
        return false;
    });
    return matched ? Reason::pattern_matched : refusal;
}

}  // namespace

[[gnu::noinline]] Reason match_other_patterns(const PatternSet& patterns, const Target& target) {
    if ((patterns.record.header().flags & RecordHeader::has_globs) == 0) {
        return match_regexes(patterns, target);
    }
    const Node literal = Node(patterns.record.trie()).child(NodeKind::text, target.text);
    std::uint32_t has_regexes = 0;
    if ((literal && literal.get(node_field::admits) != 0) ||
        follow_every_way(patterns.start, target, [&has_regexes](Node node, unsigned needed) {
            has_regexes |= node.get(node_field::has_regexes);
            return (node.get(node_field::admits) & needed) != 0;
        })) {
        return Reason::pattern_matched;
    }
    return has_regexes != 0 ? match_regexes(patterns, target) : Reason::no_matching_pattern;
}

[[gnu::noinline]] Reason match_escaped_path(const PatternSet& patterns, Target target) {
    PathBuffer buffer;
    if (could_climb(decode_path(target.path, buffer))) {
        return Reason::path_traversal;
    }
    target.path = canonical_path(target.path, buffer);
    return match_canonical_path(patterns, target);
}

}  // namespace redirect_guard
