// The input is a JSON body. nlohmann/json stands for the backend.

#include <nlohmann/json.hpp>
#include <tuple>

#include "searching.h"
#include "verdict/json_search.h"

namespace redirect_guard {
namespace {

using Json = nlohmann::json;

void check_padding_is_not_read(std::string_view body, const std::optional<Urls>& found) {
    const std::string padded = std::string(body) + std::string(body_padding_bytes, '"');
    require(found == search({"", "application/json", {padded.data(), body.size()}, true}),
            "what follows a body does not count");
}

/// The fields of `search` are never skimmed for, as one of them may lie anywhere.
void check_skim_changes_nothing(std::string_view body) {
    static const std::vector<Field> fields{*Field::parse("next_url"), *Field::parse("/a/0/b"),
                                           *Field::parse("uris[]")};
    static Sightings sightings;
    static JsonSearch json(sightings);
    const auto findings = [body](auto way) {
        sightings.start(fields, nullptr, {});
        const Reason refusal = (json.*way)(body, false);
        return std::tuple(refusal, sightings.refusal(),
                          Urls(sightings.urls().begin(), sightings.urls().end()));
    };
    require(findings(&JsonSearch::search_request) == findings(&JsonSearch::search_parsed),
            "a skim finds what the parser finds");
}

void check_string(const Json& value, const Urls& found) {
    if (value.is_string()) {
        require_judged(value.get_ref<const std::string&>(), found);
    }
}

void check_root(const Json& root, const Urls& found) {
    if (root.is_object()) {
        check_string(root.value("next_url", Json()), found);
        for (const Json& element : root.value("uris", Json())) {
            check_string(element, found);
        }
    }
}

void check_patch(const Json& patch, const Urls& found) {
    const Json stored{{"note", "https://example.org/"}, {"next_url", ""}, {"uris", Json::array()}};
    Json patched;
    try {
        patched = stored.patch(patch);
    } catch (const Json::exception&) {
        return;
    }
    check_root(patched, found);
}

}  // namespace

void fuzz(std::string_view input) {
    const auto found = search({"", "application/json", input});
    check_padding_is_not_read(input, found);
    check_skim_changes_nothing(input);
    const Json document = Json::parse(input, nullptr, false);
    if (!found || document.is_discarded()) {
        return;
    }
    check_root(document, *found);
    if (document.is_array()) {
        for (const Json& element : document) {
            check_root(element, *found);
        }
        // A patch may copy the whole document into itself, and so double it with each operation.
        if (document.size() <= 8) {
            check_patch(document, *found);
        }
    }
}

}  // namespace redirect_guard
