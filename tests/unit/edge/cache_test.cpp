#include <fcntl.h>
#include <gtest/gtest.h>

#include <atomic>
#include <filesystem>
#include <thread>

#include "../sidecar/scratch_folder.h"
#include "channel/cache/cache_writer.h"
#include "channel/runtime/trouble_log.h"
#include "redirect_guard/feed.h"
#include "sample.h"

namespace redirect_guard {
namespace {

namespace fs = std::filesystem;

class Cache : public testing::Test {
protected:
    /// Each version has a base of its own.
    void publish(Version version) {
        TableBuilder builder(version);
        builder.add_domain(domain("a.co"));
        PendingFile file(folder.path());
        file.append(std::move(builder).finish(version));
        writer.replace(file, {}, {});
    }

    [[nodiscard]] std::vector<fs::path> bases() const {
        std::vector<fs::path> found;
        for (const auto& entry : fs::directory_iterator(scratch.path())) {
            if (entry.path().filename() != "current") {
                found.push_back(entry);
            }
        }
        return found;
    }

    /// The test keeps the folder's lock, so the feed only follows, and connects to nothing.
    std::unique_ptr<Feed> follow() {
        FeedSettings settings;
        settings.cache_folder = folder.path();
        return std::make_unique<Feed>(settings, [this](Severity severity, const std::string&) {
            errors += severity == Severity::error ? 1 : 0;
        });
    }

    /// The version that admitted the URL, or 0.
    Version admitting_version(Feed& feed) {
        const Feed::Reading reading(feed);
        const Snapshot* snapshot = reading.snapshot();
        return snapshot != nullptr && !is_refusal(judge.verdict(*snapshot, "org", "https://a.co"))
                   ? snapshot->overlay.version()
                   : 0;
    }

    ScratchFolder scratch;
    CacheFolder folder{scratch.path(), {}};
    Descriptor lock = folder.try_lock();
    CacheWriter writer{folder, nullptr, host_clock};
    Judge judge;
    std::atomic<int> errors = 0;
};

TEST_F(Cache, AReaderKeepsUpWithBasesThatComeAndGo) {
    constexpr Version last = 100;
    publish(1);
    const auto feed = follow();
    const std::jthread publisher([this] {
        for (Version version = 2; version <= last; ++version) {
            publish(version);
        }
    });
    for (Version seen = 1; seen < last; std::this_thread::yield()) {
        const Version next = admitting_version(*feed);
        ASSERT_GE(next, seen);
        seen = next;
    }
    EXPECT_EQ(errors, 0);
}

TEST_F(Cache, AFileTruncatedInUseIsKeptInMemoryAndWrittenAgain) {
    publish(1);
    const auto feed = follow();
    const fs::path base = bases().at(0);
    auto truncation = std::async(std::launch::async, [&base] { fs::resize_file(base, 0); });
    while (truncation.wait_for(Milliseconds(1)) != std::future_status::ready) {
        ASSERT_EQ(admitting_version(*feed), 1U);
        static_cast<void>(folder.yield_to_writers());
    }
    EXPECT_EQ(fs::file_size(base), 0U);
    EXPECT_EQ(admitting_version(*feed), 1U);

    writer.maintain();
    EXPECT_EQ(folder.load(nullptr)->version(), 1U);
}

TEST_F(Cache, AFileThatIsOpenForWritingIsCopiedBeforeItIsChecked) {
    const fs::path path = scratch.write("file", "before");
    const Descriptor other(open(path.c_str(), O_WRONLY));
    const MappedFile file(path);
    ASSERT_EQ(write(other.get(), "after!", 6), 6);
    EXPECT_EQ(file.bytes(), "before");
}

TEST_F(Cache, TimesInTheFutureConfirmNothing) {
    const std::int64_t later = host_clock.wall_time() + 3'600'000;
    const Version version = static_cast<Version>(later) * 1000;
    publish(version);
    EXPECT_EQ(follow()->confirmed_at(), 0);
    folder.write_status({.version = version, .confirmed_at = later});
    EXPECT_EQ(follow()->confirmed_at(), 0);
}

TEST_F(Cache, AVersionDatesASnapshotOnlyForWantOfAHeartbeat) {
    publish(9000);
    EXPECT_EQ(follow()->confirmed_at(), 9);
    folder.write_status({.version = 9000, .confirmed_at = 5});
    EXPECT_EQ(follow()->confirmed_at(), 5);
}

TEST_F(Cache, CommitsThatFailLeaveNoBasesBehind) {
    publish(1);
    const std::vector<fs::path> before = bases();
    // No file can be renamed over a folder.
    fs::remove(scratch.path() / "current");
    fs::create_directory(scratch.path() / "current");
    for (Version version = 2; version < 5; ++version) {
        EXPECT_THROW(publish(version), std::system_error);
    }
    EXPECT_EQ(bases(), before);
}

TEST_F(Cache, ABaseThatKeepsFailingToLoadIsLoggedOnce) {
    std::vector<std::string> lines;
    TroubleLog troubles([&lines](Severity, const std::string& line) { lines.push_back(line); });
    for (int attempt = 0; attempt < 3; ++attempt) {
        try {
            static_cast<void>(folder.add_base("no table"));
        } catch (const std::runtime_error& error) {
            troubles.report(Severity::error, error.what());
        }
    }
    ASSERT_EQ(lines.size(), 1U);
    EXPECT_TRUE(
        lines[0].starts_with("a new base in " + folder.path() + ": the snapshot is damaged"));
}

}  // namespace
}  // namespace redirect_guard
