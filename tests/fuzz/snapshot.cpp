// The input is a table. Its length and checksum are mended, so that damage reaches the loader.

#include <array>
#include <stdexcept>
#include <string>
#include <vector>

#include "../unit/edge/sample.h"
#include "fuzzing.h"
#include "snapshot/format.h"
#include "snapshot/hash.h"

namespace redirect_guard {
namespace {

/// Made here, so that the seeds are always in the present format.
std::string seed_table(unsigned variant) {
    DomainEntry entry = domain("a.co");
    if ((variant & 1) != 0) {
        entry.patterns = {pattern("https://*.a.co:8443/r", Match::prefix, "x", "/r.*"),
                          pattern("https://a.co/c/cb", Match::exact)};
    }
    for (char name = 'd'; (variant & 2) != 0 && name < 'm'; ++name) {
        entry.patterns.push_back(pattern(std::string("https://a.co/") + name + "/cb"));
    }
    if ((variant & 4) != 0) {
        entry.boundaries = {DomainName("x.a.co")};
    }
    TableBuilder builder(1);
    if ((variant & 16) != 0) {
        const std::vector grants{pattern("https://x*.a.co:*/r*"), pattern("co.a:/cb"),
                                 pattern("https://a.co/c/cb", Match::literal)};
        entry.patterns.insert(entry.patterns.end(), grants.begin(), grants.end());
        builder.add_organization({OrganizationId("org"), grants});
        builder.set_common_grants(grants);
    }
    builder.add_domain(entry);
    if ((variant & 8) != 0) {
        builder.add_key(sha256("key"), OrganizationId("org"));
        builder.remove_domain(DomainName("b.co"));
    }
    return std::move(builder).finish(2, (variant & 8) != 0 ? 1 : 0);
}

/// With no byte to spare, so that the sanitizer sees a read past the end.
std::vector<char> mended(std::string_view input) {
    std::string bytes(input);
    if (bytes.size() >= sizeof(TableHeader)) {
        write_at(bytes, offsetof(TableHeader, length), static_cast<std::uint32_t>(bytes.size()));
        write_at(bytes, offsetof(TableHeader, checksum),
                 hash_of(std::string_view(bytes).substr(checksummed_offset), 0));
    }
    return {bytes.begin(), bytes.end()};
}

void look_up(const Snapshot& snapshot) {
    static Judge judge;
    static const std::string stranger(256, 's');
    for (const char* url :
         {"https://a.co", "https://a.co/c/cb", "https://a.co/e/cb/x%2F", "https://x.a.co:8443/r/1",
          "https://y.x.a.co/", "https://b.co/", "https://xy.a.co:1/rs", "co.a:/cb"}) {
        require(judge.verdict(snapshot, "org", url) != Reason::none, "every URL gets a verdict");
        const Reason reason = judge.verdict(snapshot, stranger, url);
        require(is_refusal(reason) || reason == Reason::granted,
                "an organization that no record can name gets only what everyone does");
        require(is_refusal(judge.verdict(snapshot, "", url)), "no organization gets nothing");
    }
    require(KeyLookUp(snapshot, "key").organization().size() < stranger.size(), "a key's owner");
}

void check_merge(const Table& start, const Table& changes) {
    std::string bytes;
    try {
        bytes = merge(start, {&changes, 1});
    } catch (const std::invalid_argument&) {
        // The loader lets a name occur twice, which harms no look-up.
        return;
    }
    const Result<Table> merged = Table::load(bytes);
    require(merged && merged->version() == changes.version(), "checked tables merge into one");
    look_up({*merged, {}});
}

}  // namespace

void fuzz(std::string_view input) {
    static const std::string good_bytes = seed_table(1);
    static const Table good = *Table::load(good_bytes);
    const std::vector<char> bytes = mended(input);
    const Result<Table> table = Table::load({bytes.data(), bytes.size()});
    if (!table) {
        require(!table.problem().message.empty(), "a refusal says why");
        return;
    }
    require(!Table::load({bytes.data(), bytes.size() - 1}), "a table that is cut short is refused");
    look_up({*table, {}});
    look_up({good, *table});
    check_merge(good, *table);
    check_merge(*table, good);
}

}  // namespace redirect_guard

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t room);

/// Now and then, and whenever the input is no table at all, it starts again from a sound one.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t room, unsigned seed) {
    if (size >= sizeof(redirect_guard::TableHeader) && seed % 256 != 0) {
        return LLVMFuzzerMutate(data, size, room);
    }
    return redirect_guard::seed_table(seed / 256).copy(reinterpret_cast<char*>(data), room);
}
