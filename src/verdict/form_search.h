#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "verdict/form_names.h"
#include "verdict/json_search.h"
#include "verdict/multipart.h"
#include "verdict/sightings.h"

namespace redirect_guard {

/// Finds the fields among names and values: in a query, a path, and both kinds of form.
class FormSearch {
public:
    enum class Source { path, query, body };

    FormSearch(Sightings& sightings, JsonSearch& json);

    void search_pairs(std::string_view pairs, Source source);
    void search_part(const Part& part);

private:
    void find_roots();
    void search_pieces(std::string_view pair, const char* query_start);
    void search_pair(std::string_view pair);
    void search_names_ending_in_brackets(std::string_view pair);
    void refuse_if_field(std::string_view name);
    void search_encoded_value(const NamedPlace& place, std::string_view value);
    void search_value(const NamedPlace& place, std::string_view value);
    [[nodiscard]] bool could_name_a_field(std::string_view text) const;
    std::string_view decode_name(std::string_view name);

    Sightings& sightings_;
    JsonSearch& json_;
    Source source_ = Source::body;
    std::vector<Cursor> roots_;
    std::string name_;
    std::string value_;
};

}  // namespace redirect_guard
