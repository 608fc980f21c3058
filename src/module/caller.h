#pragma once

#include <optional>
#include <string_view>

#include "module/configuration.h"
#include "redirect_guard/reason.h"
#include "redirect_guard/table.h"
#include "redirect_guard/verdict.h"

namespace redirect_guard {

/// Finds the one organization that all of a request's credentials name.
class Caller {
public:
    /// `credential` is the value of `redirect_guard_key` or `redirect_guard_org`. The look-up
    /// begins here, so that its memory arrives while the body is being searched.
    Caller(const Snapshot& snapshot, const LocationConfiguration& location,
           std::string_view credential);

    /// Adds what one search has found of `redirect_guard_key_field`.
    void add_key_field(std::optional<std::string_view> key);

    /// `none` if the caller is known, or else the refusal.
    [[nodiscard]] Reason identify();

    /// It may point into the snapshot.
    [[nodiscard]] std::string_view organization() const { return organization_; }

private:
    [[nodiscard]] bool add_organization(std::string_view organization);
    [[nodiscard]] bool add_key(std::string_view key);
    [[nodiscard]] bool add_basic();
    void refuse(Reason reason);

    const Snapshot& snapshot_;
    std::string_view credential_;
    /// Of the whole credential, until `identify` has taken its answer.
    std::optional<KeyLookUp> look_up_;
    std::string_view organization_;
    Reason refusal_ = Reason::none;
};

}  // namespace redirect_guard
