#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "redirect_guard/fields.h"
#include "verdict/sightings.h"

namespace redirect_guard {

/// Validates a JSON body in full, and finds the fields in it.
class JsonSearch {
public:
    JsonSearch();
    ~JsonSearch();
    JsonSearch(const JsonSearch&) = delete;
    JsonSearch& operator=(const JsonSearch&) = delete;

    /// Returns `none`, or why the body is refused. The values last until the next search.
    Reason search(std::span<const Field> fields, std::string_view json, bool padded,
                  Sightings& sightings);

private:
    struct Parsers;
    std::unique_ptr<Parsers> parsers_;
};

}  // namespace redirect_guard
