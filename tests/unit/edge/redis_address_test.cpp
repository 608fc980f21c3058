#include "redirect_guard/redis_address.h"

#include <gtest/gtest.h>

namespace redirect_guard {
namespace {

TEST(RedisAddresses, AreLoggedWholeButForTheLogin) {
    for (const auto& [text, logged] : std::vector<std::pair<const char*, const char*>>{
             {"redis://cache", "redis://cache:6379"},
             {"rediss://me:secret@[::1]:7/2", "rediss://[::1]:7"},
             {"unix:/run/redis.sock", "unix:///run/redis.sock"},
             {"unix:///run/redis@1.sock", "unix:///run/redis@1.sock"},
             {"unix://me:se/cret@/run/redis.sock?db=2", "unix:///run/redis.sock"},
             {"rediss+sentinel://secret@a,[::1]:7/main/2",
              "rediss+sentinel://a:26379,[::1]:7/main"},
         }) {
        const Result<RedisAddress> address = parse_redis_address(text);
        ASSERT_TRUE(address) << text;
        EXPECT_EQ(to_string(*address), logged);
    }
}

TEST(RedisAddresses, EachFormTakesALoginAndADatabase) {
    for (const char* text : {"redis://m%65:a%40b:c@host/2", "unix://me:a@b:c@/socket?db=2",
                             "redis+sentinel://me:a@b:c@one,two/main/2"}) {
        const Result<RedisAddress> address = parse_redis_address(text);
        ASSERT_TRUE(address) << text;
        EXPECT_EQ(address->login.user, "me");
        EXPECT_EQ(address->login.password, "a@b:c");
        EXPECT_EQ(address->database, 2U);
    }
}

TEST(RedisAddresses, AMalformedOneIsRefusedWithoutBeingRepeated) {
    for (const std::string& text : std::vector<std::string>{
             "", "secret", "redis://", "redis://:secret", "redis://:secret@", "redis://a:0",
             "redis://a,b", "redis://a/secret", "redis://a?password=secret", "unix://secret",
             "unix:/a?password=secret", "unix:/" + std::string(200, 'a'), "redis+sentinel:///main",
             "redis+sentinel://a,,b/main", "redis+sentinel://a/main?password=secret"}) {
        const Result<RedisAddress> address = parse_redis_address(text);
        ASSERT_FALSE(address) << text;
        EXPECT_EQ(address.problem().message.find("secret"), std::string::npos);
    }
}

}  // namespace
}  // namespace redirect_guard
