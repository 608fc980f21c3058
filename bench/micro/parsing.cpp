#include <benchmark/benchmark.h>
#include <curl/curl.h>

#include <array>

#include "fleet.h"
#include "redirect_guard/fields.h"
#include "url/parsers.h"

namespace redirect_guard {
namespace {

std::string sample_url() {
    return "https://www." + domain_of(7) + "/auth/callback?state=8f3a1c9";
}

void parse(benchmark::State& state, Reason (*parser)(std::string_view, const UrlRules&, Url&)) {
    const std::string text = sample_url();
    for ([[maybe_unused]] auto iteration : state) {
        Url url;
        if (parser(text, {}, url) != Reason::none) {
            state.SkipWithError("refused");
        }
        benchmark::DoNotOptimize(url);
    }
}
BENCHMARK_CAPTURE(parse, guard, parse_url);
BENCHMARK_CAPTURE(parse, portable, parse_any_url);

/// At its best: the handle is reused, and no part is read back.
void parse_with_libcurl(benchmark::State& state) {
    const std::string text = sample_url();
    CURLU* handle = curl_url();
    for ([[maybe_unused]] auto iteration : state) {
        if (curl_url_set(handle, CURLUPART_URL, text.c_str(), 0) != CURLUE_OK) {
            state.SkipWithError("refused");
        }
    }
    curl_url_cleanup(handle);
}
BENCHMARK(parse_with_libcurl)->Name("parse/libcurl");

/// Short members, as a session request has, with the URL last.
void search(benchmark::State& state, bool json) {
    const auto size = static_cast<std::size_t>(state.range(0));
    const std::string last =
        json ? R"("redirect_url":")" + sample_url() + "\"}" : "redirect_url=" + sample_url();
    const std::string member =
        json ? R"("customer_name":"Ada Example",)" : "customer_name=Ada%20Example&";
    std::string body = json ? "{" : "";
    while (body.size() + member.size() + last.size() <= size) {
        body += member;
    }
    body.append(size - body.size() - last.size(), json ? ' ' : '&')
        .append(last)
        .append(body_padding_bytes, ' ');
    const RequestText request{"", json ? "application/json" : "application/x-www-form-urlencoded",
                              std::string_view(body).substr(0, size), true};
    const std::array fields{*Field::parse("redirect_url")};
    FieldFinder finder;
    for ([[maybe_unused]] auto iteration : state) {
        if (finder.search(fields, request) != Reason::none || finder.urls().size() != 1) {
            state.SkipWithError("not found");
        }
    }
}
BENCHMARK_CAPTURE(search, json, true)->Arg(260)->Arg(2600)->Arg(26'000);
BENCHMARK_CAPTURE(search, form, false)->Arg(260)->Arg(2600)->Arg(26'000);

}  // namespace
}  // namespace redirect_guard
