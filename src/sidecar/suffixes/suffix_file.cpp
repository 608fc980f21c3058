#include "sidecar/suffixes/suffix_file.h"

#include <idn2.h>
#include <libpsl.h>

#include <cstdio>
#include <set>
#include <sstream>
#include <stdexcept>
#include <string>
#include <unordered_map>

#include "sidecar/files/reading.h"
#include "sidecar/suffixes/limits.h"

namespace redirect_guard {
namespace {

using Names = std::set<std::string>;

/// The name that a rule is about, in Punycode; empty if it is no name.
std::string name_in_rule(std::string rule) {
    rule.erase(0, rule.starts_with("*.") ? 2 : rule.find_first_not_of('!'));
    char* converted = nullptr;
    if (idn2_to_ascii_8z(rule.c_str(), &converted, IDN2_NONTRANSITIONAL) != IDN2_OK) {
        return {};
    }
    const std::unique_ptr<char, decltype(&idn2_free)> owned(converted, idn2_free);
    const std::string name = converted;
    const bool valid =
        rule.find('\0') == std::string::npos &&
        name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") == std::string::npos;
    return valid ? name : std::string();
}

/// Empty for a blank line or a comment.
std::string rule_on(const std::string& line) {
    std::string rule;
    std::istringstream(line) >> rule;
    return rule.starts_with("//") ? std::string() : rule;
}

/// The names at which a rule begins a suffix. `*.name` begins one at `name`, as libpsl has it.
Names suffix_names(const std::string& text, const std::string& origin) {
    Names names;
    std::istringstream lines(text);
    std::size_t number = 1;
    for (std::string line; std::getline(lines, line); ++number) {
        const std::string rule = rule_on(line);
        if (rule.empty()) {
            continue;
        }
        std::string name = name_in_rule(rule);
        if (name.empty()) {
            throw std::runtime_error(origin + ':' + std::to_string(number) +
                                     ": this is no rule of a public suffix list");
        }
        if (!rule.starts_with('!')) {
            names.insert(std::move(name));
        }
    }
    if (names.empty()) {
        throw std::runtime_error(origin + " holds no public suffixes");
    }
    return names;
}

class SuffixFile final : public SuffixList {
public:
    SuffixFile(std::string text, const Names& names) : digest_(sha256(text)) {
        const std::unique_ptr<FILE, decltype(&std::fclose)> stream(
            ::fmemopen(text.data(), text.size(), "r"), std::fclose);
        rules_.reset(psl_load_fp(stream.get()));
        if (!rules_) {
            throw std::runtime_error("libpsl cannot load the public suffix list");
        }
        for (const std::string& name : names) {
            index(name, names);
        }
    }

    std::optional<DomainName> registrable_domain(std::string_view host) const override {
        const std::string terminated(host);
        const char* const domain = psl_registrable_domain(rules_.get(), terminated.c_str());
        return domain == nullptr ? std::nullopt : std::optional(DomainName(domain));
    }

    bool is_provider_suffix(std::string_view host) const override {
        const std::string terminated(host);
        return psl_is_public_suffix2(rules_.get(), terminated.c_str(),
                                     PSL_TYPE_PRIVATE | PSL_TYPE_NO_STAR_RULE) != 0;
    }

    std::vector<DomainName> boundaries(const DomainName& domain) const override {
        if (psl_is_public_suffix(rules_.get(), domain.text().c_str()) != 0) {
            return {domain};
        }
        const auto found = beneath_.find(domain.text());
        return found == beneath_.end() ? std::vector<DomainName>{} : found->second;
    }

    Digest digest() const override { return digest_; }

private:
    /// Files `name` under each ancestor up to the next suffix, which hides it from those above.
    void index(const std::string& name, const Names& names) {
        for (std::size_t dot = name.find('.'); dot != std::string::npos;
             dot = name.find('.', dot + 1)) {
            const std::string ancestor = name.substr(dot + 1);
            if (names.contains(ancestor)) {
                return;
            }
            beneath_[ancestor].emplace_back(name);
        }
    }

    Digest digest_;
    std::unique_ptr<psl_ctx_t, decltype(&psl_free)> rules_{nullptr, psl_free};
    /// libpsl cannot list its rules, so this is read from the same text.
    std::unordered_map<std::string, std::vector<DomainName>> beneath_;
};

}  // namespace

std::string rules_in(const std::string& text) {
    std::string rules;
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
        if (const std::string rule = rule_on(line); !rule.empty()) {
            rules += rule + '\n';
        } else if (line.starts_with("// ===")) {
            rules += line.substr(0, line.rfind('=') + 1) + '\n';
        }
    }
    return rules;
}

std::string read_suffix_list(const std::filesystem::path& file) {
    const auto text = read_file(file, max_suffix_list_bytes);
    if (!text) {
        throw std::runtime_error("public_suffix_list: " + text.problem().message);
    }
    return *text;
}

std::unique_ptr<SuffixList> parse_suffix_list(const std::string& text, const std::string& origin) {
    return std::make_unique<SuffixFile>(text, suffix_names(text, origin));
}

std::unique_ptr<SuffixList> load_suffix_list(const std::filesystem::path& file) {
    return parse_suffix_list(read_suffix_list(file), file.string());
}

}  // namespace redirect_guard
