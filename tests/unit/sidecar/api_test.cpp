#include "sidecar/api/api.h"

#include <algorithm>

#include "sidecar/api/json.h"
#include "sidecar/cli/capabilities.h"
#include "sidecar/console/files.h"
#include "sidecar/routes/table.h"
#include "world.h"

namespace redirect_guard {
namespace {

class AdminApi : public world::World {
protected:
    AdminApi() { services.extensions = domain_extensions(installed_capabilities()); }

    Response send(std::string_view method, const std::string& path, const std::string& body = "",
                  const std::string& query = "") {
        return api.handle({std::string(method), path, query, headers, body, "127.0.0.1"});
    }

    /// The first string of this name in the body.
    static std::string field(const Response& response, const std::string& name) {
        const std::string opening = "\"" + name + "\":\"";
        const std::size_t found = response.body.find(opening);
        if (found == std::string::npos) {
            return "";
        }
        const std::size_t start = found + opening.size();
        return response.body.substr(start, response.body.find('"', start) - start);
    }

    Publisher::Status publisher;
    Headers headers{{"authorization", "bearer secret"}, {"x-organization-id", "acme"}};
    Routes routes = all_routes(installed_capabilities(), [this] { return publisher; });
    Api api{services, "secret", routes, console_file_route, {.per_minute = 60, .burst = 1000}};
};

TEST_F(AdminApi, EveryRouteButTheOpenOnesNeedsTheToken) {
    for (const char* authorization : {"", "Bearer ", "Bearer secre", "secret", "Basic c2VjcmV0"}) {
        headers[0].second = authorization;
        for (const Route& route : routes) {
            const bool open = !route.path.starts_with("/v1/") ||
                              route.path.starts_with("/v1/public/") ||
                              route.path == "/v1/console/session";
            EXPECT_EQ(send(route.method, std::string(route.path)).status == 401, !open)
                << route.path;
        }
    }
}

TEST(Routing, AWordBeatsAPlaceholderInAnyOrder) {
    Routes listed;
    for (const char* path : {"/a/{id}/c", "/a/b/{id}", "/a/{id}/{part}"}) {
        listed.emplace_back(
            "GET", path, Access::anyone, "", +[](const Call&) { return Response{}; });
    }
    std::ranges::sort(listed, {}, &Route::path);
    do {
        EXPECT_EQ(best_fit(listed, {"a", "b", "c"})->path, "/a/b/{id}");
        EXPECT_EQ(best_fit(listed, {"a", "x", "c"})->path, "/a/{id}/c");
        EXPECT_EQ(best_fit(listed, {"a", "x", "y"})->path, "/a/{id}/{part}");
        EXPECT_EQ(best_fit(listed, {"a", "b"}), nullptr);
    } while (std::ranges::next_permutation(listed, {}, &Route::path).found);
}

TEST_F(AdminApi, BasicTakesTheTokenAsPasswordWhateverThePadding) {
    for (const char* pair : {"OnNlY3JldA==", "YTpzZWNyZXQ=", "YWI6c2VjcmV0"}) {
        headers[0].second = std::string("Basic ") + pair;
        EXPECT_EQ(send("GET", "/v1/orgs").status, 200U) << pair;
    }
}

TEST_F(AdminApi, ABadBodyNamesItsCauseAndField) {
    const std::vector<std::array<std::string, 3>> cases{
        {"", "missing_field", "name"},
        {R"({"name":null})", "missing_field", "name"},
        {R"({"name":["a"]})", "wrong_type", "name"},
        {R"({"name":"  "})", "empty", "name"},
        {R"({"name":"a\u0000b"})", "control_character", "name"},
        {R"({"name":"a\u009bb"})", "control_character", "name"},
        {R"({"name":"a","id":"a/b"})", "invalid_character", "id"},
        {R"({"name":"a","nmae":"a"})", "unknown_field", "nmae"},
        {R"({"name":"a","name":"b"})", "duplicate_field", ""},
        {R"({"name":"a"} x)", "malformed_json", ""},
        {R"({"name":"a"})" + std::string(1, '\0'), "malformed_json", ""},
        {"{\"name\":\"\xff\"}", "malformed_json", ""},
        {"[]", "json_root_not_object", ""},
        {R"({"name":)" + std::string(100'000, '['), "json_too_deep", ""},
    };
    for (const auto& [body, reason, name] : cases) {
        const Response response = send("POST", "/v1/orgs", body);
        EXPECT_EQ(response.status, 400U) << reason;
        EXPECT_EQ(field(response, "reason"), reason);
        EXPECT_EQ(field(response, "field"), name);
    }
}

TEST_F(AdminApi, AWrongMethodIsToldTheRightOnes) {
    const Response response = send("PUT", "/v1/orgs");
    EXPECT_EQ(field(response, "code"), "METHOD_NOT_ALLOWED");
    EXPECT_EQ(response.headers.back(), Headers::value_type("Allow", "POST, GET"));
    EXPECT_EQ(send("DELETE", "/v1/auth/orgs/domains/challenges").status, 405U);
    EXPECT_EQ(field(send("GET", "/v1/orgs/a%00b"), "code"), "NOT_FOUND");
}

TEST_F(AdminApi, TwoOrganizationHeadersAreRefused) {
    headers.emplace_back("x-organization-id", "rival");
    EXPECT_EQ(field(send("GET", "/v1/auth/orgs/domains"), "reason"), "duplicate_header");
}

TEST_F(AdminApi, ACursorLeadsToTheNextPage) {
    const Response first = send("GET", "/v1/orgs", "", "limit=1");
    const Response last = send("GET", "/v1/orgs", "", "cursor=" + field(first, "next_cursor"));
    EXPECT_EQ(field(first, "id"), "acme");
    EXPECT_EQ(field(last, "id"), "rival");
    EXPECT_NE(last.body.find(R"("next_cursor":null)"), std::string::npos);
    for (const char* query : {"limit=0", "limit=1001", "limit=-1", "limit=1x", "cursor=zz"}) {
        EXPECT_EQ(field(send("GET", "/v1/orgs", "", query), "code"), "INVALID_PARAMETER") << query;
    }
}

TEST_F(AdminApi, AKeyThatTheEdgeCouldNeverMatchIsRefused) {
    for (const char* body : {R"({"key":"Bearer k"})", R"({"key":"k "})", R"({"key":"k\n"})",
                             R"({"key":""})", R"({"sha256":"abcd"})"}) {
        EXPECT_EQ(send("POST", "/v1/orgs/acme/keys", body).status, 400U) << body;
    }
}

TEST_F(AdminApi, ReadinessSaysWhatIsMissing) {
    EXPECT_EQ(field(send("GET", "/readyz"), "reason"), "first_snapshot");
    publisher.published = 1;
    EXPECT_EQ(send("GET", "/readyz").status, 200U);
    publisher.error = "connection refused";
    EXPECT_EQ(field(send("GET", "/readyz"), "reason"), "redis");
    EXPECT_EQ(send("GET", "/healthz").status, 200U);
}

TEST(JsonOutput, IsValidWhateverBytesAreGiven) {
    EXPECT_EQ(Json("a\"\n\xff").text(), "\"a\\\"\\n\xEF\xBF\xBD\"");
    EXPECT_EQ(Json(Time(std::chrono::milliseconds(86'401'999))).text(), "\"1970-01-02T00:00:01Z\"");
}

}  // namespace
}  // namespace redirect_guard
