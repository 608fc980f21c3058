#include "sidecar/config/config.h"

#include <gmock/gmock.h>

#include <future>
#include <set>

#include "scratch_folder.h"
#include "sidecar/config/state.h"
#include "sidecar/files/reading.h"

namespace redirect_guard {
namespace {

using namespace std::chrono_literals;
using std::filesystem::perms;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

Result<Config> config_from(std::string_view text, const Environment& environment = {}) {
    return load_config(ScratchFolder().write("guard.toml", text), environment);
}

std::string complaint_about(std::string_view text, const Environment& environment = {}) {
    const auto config = config_from(text, environment);
    return config ? "accepted" : config.problem().message;
}

TEST(Config, EveryKeyHasADefault) {
    const auto config = load_config({}, {});
    ASSERT_TRUE(config);
    EXPECT_EQ(config->listen.port, 8081);
    EXPECT_EQ(config->database, "sqlite:/var/lib/redirect-guard/guard.db");
    EXPECT_EQ(config->dns.label, "redirect-guard");
    EXPECT_EQ(config->dns.resolvers.size(), 2U);
    EXPECT_EQ(config->dns.challenge_lifetime, 7 * 24h);
    EXPECT_EQ(config->recheck.interval, 24h);
    EXPECT_EQ(config->recheck.misses, 3U);
    EXPECT_EQ(config->email.smtp, "");
}

TEST(Config, VariablesWinOverTheFile) {
    const auto config = config_from(
        "listen = '[::1]:1'\n[dns]\ntimeout = '500ms'\nquorum = 1\n",
        {{"REDIRECT_GUARD_DNS_QUORUM", "2"},
         {"REDIRECT_GUARD_DNS_RESOLVERS", "dns://127.0.0.1, http://[::1]:8053/dns-query"}});
    ASSERT_TRUE(config) << config.problem().message;
    EXPECT_EQ(config->listen.host, "::1");
    EXPECT_EQ(config->dns.timeout, 500ms);
    EXPECT_EQ(config->dns.quorum, 2U);
    EXPECT_EQ(config->dns.resolvers.at(0).endpoint.port, 53);
    EXPECT_EQ(config->dns.resolvers.at(1).transport, ResolverAddress::Transport::doh);
}

TEST(Config, TheDatabaseFollowsTheStateFolder) {
    EXPECT_EQ(config_from("state_dir = '/srv/guard'")->database, "sqlite:/srv/guard/guard.db");
}

TEST(Config, AByteOrderMarkAndCrlfAreRead) {
    EXPECT_EQ(config_from("\xEF\xBB\xBF[recheck]\r\nmisses = 5\r\n")->recheck.misses, 5U);
}

TEST(Config, AMistakeIsNamedWithItsFileAndLine) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"\n[dns]\nqorum = 1", "guard.toml:3: unknown key dns.qorum"},
        {"[dsn]", "guard.toml:1: unknown key dsn"},
        {"dns = 1", "guard.toml:1: dns is a section"},
        {"\nlisten = ", "guard.toml:2: "},
        {"listen = 8081", "guard.toml:1: listen: write host:port"},
        {"listen = 'a:65536'", "listen: write host:port"},
        {"listen = ['a:1']", "listen: write a string"},
        {"database = 'guard.db'", "database: write sqlite:PATH"},
        {"recheck.interval = 60", "recheck.interval: write a duration"},
        {"recheck.interval = '0s'", "write a duration"},
        {"recheck.interval = '9223372036854775807d'", "write a duration"},
        {"recheck.misses = -1", "1 or more"},
        {"dns.quorum = 3", "guard.toml:1: dns.quorum: the quorum is more"},
        {"recheck.brake = 10", "recheck.brake: write a whole percentage"},
        {"recheck.brake = '101%'", "recheck.brake: write a whole percentage"},
        {"recheck.brake = ''", "recheck.brake: write a whole percentage"},
        {"dns.label = 'a.b'", "dns.label: write"},
        {"dns.resolvers = []", "list 1 to"},
        {"dns.resolvers = [53]", "array of strings"},
        {"dns.resolvers = ['192.0.2.1']", "dns://host:port"},
        {"dns.resolvers = ['http://127.0.0.1.example.com/']", "loopback hosts only"},
        {"dns.resolvers = ['dns://[::1]', 'dns://[::1]']", "listed twice"},
    };
    for (const auto& [text, complaint] : cases) {
        EXPECT_THAT(complaint_about(text), HasSubstr(complaint)) << text;
    }
}

TEST(Config, ABadVariableIsNamedWithoutItsPassword) {
    EXPECT_THAT(complaint_about("", {{"REDIRECT_GUARD_REDIS", "ftp://:hunter2@127.0.0.1"}}),
                AllOf(HasSubstr("REDIRECT_GUARD_REDIS: "), Not(HasSubstr("hunter2"))));
}

TEST(Config, AServiceLinkOfKubernetesIsNoError) {
    EXPECT_TRUE(config_from("", {{"REDIRECT_GUARD_SERVICE_PORT", "8081"}}));
}

TEST(Config, AFileThatCannotBeReadIsAnError) {
    const ScratchFolder folder;
    EXPECT_THAT(load_config(folder.path() / "none", {}).problem().message, HasSubstr("No such"));
    EXPECT_THAT(load_config(folder.path(), {}).problem().message, HasSubstr("Is a directory"));
}

TEST(State, RacingStartsAgreeAndLeaveOnlyTheThreeFiles) {
    const ScratchFolder folder;
    const auto state = folder.path() / "new" / "state";
    std::vector<std::future<std::string>> starts(8);
    for (auto& start : starts) {
        start = std::async(std::launch::async, [&] {
            return load_operator_token(state) + load_signing_key(state).to_pem();
        });
    }
    std::set<std::string> secrets;
    for (auto& start : starts) {
        secrets.insert(start.get());
    }
    EXPECT_EQ(secrets.size(), 1U);
    std::map<std::string, perms> modes;
    for (const auto& file : std::filesystem::directory_iterator(state)) {
        modes[file.path().filename()] = file.status().permissions();
    }
    EXPECT_EQ(modes, (std::map<std::string, perms>{{"operator-token", perms(0600)},
                                                   {"public-key", perms(0644)},
                                                   {"signing-key", perms(0600)}}));
}

TEST(State, ThePublicKeyFollowsTheSigningKey) {
    const ScratchFolder folder;
    const SigningKey key = SigningKey::generate();
    folder.write("signing-key", key.to_pem());
    const auto file = folder.write("public-key", SigningKey::generate().public_key().to_pem());
    EXPECT_EQ(load_signing_key(folder.path()).public_key(), key.public_key());
    EXPECT_EQ(*read_file(file, 1000), key.public_key().to_pem());
}

TEST(State, ADamagedSecretIsRefusedAndNotReplaced) {
    const ScratchFolder folder;
    folder.write("operator-token", "\n");
    const auto key = folder.write("signing-key", "damaged");
    EXPECT_THROW((void)load_operator_token(folder.path()), std::runtime_error);
    EXPECT_THROW((void)load_signing_key(folder.path()), std::runtime_error);
    EXPECT_EQ(*read_file(key, 1000), "damaged");
}

TEST(Log, TextCannotForgeAFieldOrALine) {
    EXPECT_EQ(format_log("two words", {{"name", "a\" b=c\n\xC2\x9B\xFF ö"}, {"count", 3}}),
              R"(message="two words" name="a\" b=c\x0a\xc2\x9b\xff ö" count=3)");
}

}  // namespace
}  // namespace redirect_guard
