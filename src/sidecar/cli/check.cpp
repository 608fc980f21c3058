#include "sidecar/cli/check.h"

#include <iostream>
#include <optional>
#include <stdexcept>

#include "sidecar/accounts/input.h"
#include "sidecar/domains/redirect_checks.h"
#include "sidecar/store/organizations.h"
#include "sidecar/suffixes/adoption.h"

namespace redirect_guard {
namespace {

/// A line without its ending. One that is too long for a URL is cut, but stays too long.
std::optional<std::string> read_line(std::istream& input, std::size_t max_bytes) {
    std::string line;
    char byte = 0;
    while (input.get(byte) && byte != '\n') {
        if (line.size() < max_bytes + 2) {
            line += byte;
        }
    }
    if (line.empty() && !input) {
        return std::nullopt;
    }
    if (line.ends_with('\r')) {
        line.pop_back();
    }
    return line;
}

class Checker {
public:
    Checker(const Config& config, OrganizationId organization, const UrlRules& rules)
        : store_(config.database, IfMissing::fail),
          suffixes_(choose_suffix_list(store_.read(), config).list),
          organization_(std::move(organization)),
          rules_(rules) {
        // The edge would refuse each URL too, so this is no error; but it is likely a typing slip.
        if (!find_organization(store_.read(), organization_)) {
            std::cerr << "warning: there is no organization " << organization_.text() << '\n';
        }
    }

    void check(std::string_view url) {
        const RedirectCheck found =
            check_redirect(store_.read(), *suffixes_, judge_, organization_, url, rules_);
        const Reason reason = found.reason;
        const ReasonText& text = describe(reason);
        std::cout << (is_refusal(reason) ? "deny" : "allow") << '\t' << text.name << '\t'
                  << printable(url);
        if (is_refusal(reason)) {
            any_refused_ = true;
            std::cout << '\t' << text.code << ": " << text.message;
        } else if (const std::optional<Grant>& grant = found.grant) {
            std::cout << '\t' << grant->id.text() << " to "
                      << (grant->grantee.is_everyone() ? "everyone" : organization_.text()) << ": "
                      << printable(grant->text.pattern);
        }
        std::cout << '\n';
    }

    void check_lines(std::istream& input) {
        while (const auto line = read_line(input, rules_.max_bytes)) {
            if (!line->empty()) {
                check(*line);
            }
        }
    }

    [[nodiscard]] bool any_refused() const { return any_refused_; }

private:
    Store store_;
    std::shared_ptr<const SuffixList> suffixes_;
    Judge judge_;
    OrganizationId organization_;
    UrlRules rules_;
    bool any_refused_ = false;
};

}  // namespace

int run_check(const Config& config, const CheckOptions& options) {
    const auto organization = parse_organization_id(options.organization);
    if (!organization) {
        throw std::runtime_error("--org: " + organization.problem().message);
    }
    // Only when unsynchronized does std::cin tell a failed read from the end of its input.
    std::ios::sync_with_stdio(false);
    Checker checker(config, *organization,
                    {Loopback{options.loopback}, options.relative, options.max_url});
    for (const std::string& url : options.urls) {
        if (url == "-") {
            checker.check_lines(std::cin);
        } else {
            checker.check(url);
        }
    }
    if (std::cin.bad() || !std::cout.flush()) {
        throw std::runtime_error("cannot read the URLs or write the verdicts");
    }
    return checker.any_refused() ? 1 : 0;
}

}  // namespace redirect_guard
