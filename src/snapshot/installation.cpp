#include "redirect_guard/installation.h"

#include <iomanip>
#include <random>
#include <sstream>

#include "redirect_guard/digest.h"
#include "snapshot/format.h"

namespace redirect_guard {
namespace {

// From the top, a named seed is a mark, a tag and a salt. The tag is a hash of the ID and the salt.
// One unnamed seed in a million has the mark, and one ID in four million fits another's tag.
constexpr unsigned salt_bits = 22;
constexpr unsigned tag_bits = 22;
constexpr std::uint64_t seed_mark = 0xB'9D53;
constexpr std::uint64_t max_salt = (std::uint64_t{1} << salt_bits) - 1;

std::uint64_t number_from(std::string_view purpose, std::string_view bytes) {
    return read_as<std::uint64_t>(as_text(sha256(std::string(purpose).append(bytes))).data());
}

std::uint64_t seed_with(InstallationId id, std::uint64_t salt) {
    const std::uint64_t tag =
        number_from("seed\n", std::string(bytes_of(id)).append(bytes_of(salt))) >> (64 - tag_bits);
    return (seed_mark << tag_bits | tag) << salt_bits | salt;
}

}  // namespace

InstallationId installation_from(std::string_view origin) {
    return InstallationId{number_from("installation\n", origin) | 1U};
}

std::string to_string(InstallationId id) {
    if (id == InstallationId::unnamed) {
        return "unnamed";
    }
    std::ostringstream name;
    name << std::hex << std::setfill('0') << std::setw(16) << number_from("name\n", bytes_of(id));
    return name.str();
}

std::uint64_t new_seed(InstallationId id) {
    std::random_device device;
    return seed_with(id, device() & max_salt);
}

bool is_named_seed(std::uint64_t seed) {
    return seed >> (tag_bits + salt_bits) == seed_mark;
}

bool is_seed_of(std::uint64_t seed, InstallationId id) {
    return seed == seed_with(id, seed & max_salt);
}

SnapshotCounts count_records(const Table& whole) {
    SnapshotCounts counts;
    for_each_record(whole.bytes(), static_cast<std::uint32_t>(whole.record_count()),
                    [&](Record record) {
                        if (record.header().kind == RecordKind::domain) {
                            ++counts.domains;
                        } else if (record.is_api_key()) {
                            ++counts.keys;
                        }
                    });
    return counts;
}

}  // namespace redirect_guard
