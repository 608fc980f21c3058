#include "channel/messages.h"

#include <array>
#include <cstddef>

#include "snapshot/bytes.h"

namespace redirect_guard {
namespace {

constexpr std::array<char, 8> seal_magic{'R', 'G', '-', 'S', 'E', 'A', 'L', 'S'};
constexpr std::uint32_t seal_format = 1;

enum class Kind : std::uint32_t { head = 1, chunk, update };

struct Seal {
    std::array<char, 8> magic;
    std::uint32_t format;
    /// Of the SHA-256 of all that follows it. That is the checksum too.
    Signature signature;
    PublicKey signer;
    Kind kind;
};

constexpr std::size_t signed_offset = offsetof(Seal, signer);

struct ChunkHeader {
    std::uint64_t base_id;
    std::uint64_t index;
};

std::string seal(Kind kind, std::string_view header, std::string_view rest, const SigningKey& key) {
    std::string value(bytes_of(Seal{seal_magic, seal_format, {}, key.public_key(), kind}));
    value.append(header).append(rest);
    write_at(value, offsetof(Seal, signature),
             key.sign(sha256(std::string_view(value).substr(signed_offset))));
    return value;
}

struct Opened {
    PublicKey signer;
    std::string_view payload;
};

Result<Opened> open(std::string_view value, Kind kind, std::size_t least_payload) {
    const Problem damaged{"damaged", "the snapshot in Redis is damaged"};
    if (value.size() < sizeof(Seal)) {
        return damaged;
    }
    const auto seal = read_as<Seal>(value.data());
    if (seal.magic == seal_magic && seal.format != seal_format) {
        return unknown_format(seal.format, seal_format);
    }
    if (seal.magic != seal_magic || seal.kind != kind ||
        value.size() < sizeof seal + least_payload ||
        !seal.signer.verifies(sha256(value.substr(signed_offset)), seal.signature)) {
        return damaged;
    }
    return Opened{seal.signer, value.substr(sizeof seal)};
}

bool lists(std::string_view versions, Version wanted) {
    for (std::size_t at = 0; at < versions.size(); at += sizeof(Version)) {
        if (read_as<Version>(versions.data() + at) == wanted) {
            return true;
        }
    }
    return false;
}

}  // namespace

std::string seal_head(const Head& head, const SigningKey& key) {
    return seal(Kind::head, bytes_of(head), {}, key);
}

std::string seal_chunk(const Base& base, std::uint64_t index, std::string_view bytes,
                       const SigningKey& key) {
    return seal(Kind::chunk, bytes_of(ChunkHeader{base.id, index}), bytes, key);
}

std::string seal_update(const Changes& changes, const SigningKey& key) {
    std::string versions(bytes_of(static_cast<std::uint32_t>(changes.versions.size())));
    for (const Version version : changes.versions) {
        versions += bytes_of(version);
    }
    return seal(Kind::update, versions, changes.table, key);
}

Result<SignedHead> open_head(std::string_view value) {
    const Result<Opened> opened = open(value, Kind::head, sizeof(Head));
    if (!opened) {
        return opened.problem();
    }
    return SignedHead{read_as<Head>(opened->payload.data()), opened->signer};
}

std::optional<std::string_view> open_chunk(std::string_view value, const Base& base,
                                           std::uint64_t index, const PublicKey& signer) {
    const Result<Opened> opened = open(value, Kind::chunk, sizeof(ChunkHeader));
    if (!opened || opened->signer != signer ||
        !opened->payload.starts_with(bytes_of(ChunkHeader{base.id, index}))) {
        return std::nullopt;
    }
    return opened->payload.substr(sizeof(ChunkHeader));
}

std::optional<Table> open_update(std::string_view value, Version from, const PublicKey& signer) {
    const Result<Opened> opened = open(value, Kind::update, sizeof(std::uint32_t));
    if (!opened || opened->signer != signer) {
        return std::nullopt;
    }
    const std::size_t listed = sizeof(Version) * read_as<std::uint32_t>(opened->payload.data());
    const std::string_view rest = opened->payload.substr(sizeof(std::uint32_t));
    if (listed > rest.size()) {
        return std::nullopt;
    }
    // An update gives the final state of all that it touches, so it applies to any version on its
    // way. One that is merely in range may belong to history that a restored backup has undone.
    const Result<Table> table = Table::load(rest.substr(listed));
    if (!table || table->version() <= from ||
        (table->since() != from && !lists(rest.substr(0, listed), from))) {
        return std::nullopt;
    }
    return *table;
}

}  // namespace redirect_guard
