#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "verdict/cursor.h"
#include "verdict/json_skim.h"
#include "verdict/sightings.h"

namespace redirect_guard {

class JsonParser;

/// Finds the fields in JSON. Each search returns `none`, or why the text cannot be searched.
class JsonSearch {
public:
    explicit JsonSearch(Sightings& sightings);
    ~JsonSearch();
    JsonSearch(const JsonSearch&) = delete;
    JsonSearch& operator=(const JsonSearch&) = delete;

    /// A root array is searched as a batch, and as JSON Patch (RFC 6902).
    Reason search_request(std::string_view json, bool padded);

    /// The same without the skim, which may change nothing but the time taken.
    Reason search_parsed(std::string_view json, bool padded);

    /// For a form's value that holds JSON, such as GraphQL's `variables`.
    Reason search_value(const Cursor& place, std::string_view json);

private:
    bool skim(std::string_view json);
    void search_member(const Cursor& place, const JsonSkim::Member& member);

    Sightings& sightings_;
    std::string text_;
    JsonSkim skim_;
    std::unique_ptr<JsonParser> parser_;
};

}  // namespace redirect_guard
