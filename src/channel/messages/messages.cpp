#include "channel/messages/messages.h"

#include <array>
#include <cstddef>

#include "channel/runtime/channel_limits.h"
#include "snapshot/bytes.h"
#include "snapshot/format.h"

namespace redirect_guard {
namespace {

constexpr std::array<char, 8> envelope_magic{'R', 'G', '-', 'S', 'E', 'A', 'L', 'S'};
constexpr std::uint32_t envelope_format = 1;

enum class Kind : std::uint32_t { head = 1, chunk, update };

struct Envelope {
    std::array<char, 8> magic;
    std::uint32_t format;
    /// Of the SHA-256 of all that follows it. That is the checksum too.
    Signature signature;
    PublicKey signer;
    Kind kind;
};

constexpr std::size_t signed_offset = offsetof(Envelope, signer);

/// It follows a head, where a release that does not know it never looks.
struct HeadOwner {
    InstallationId id;
    Version last_unnamed_version;
    std::int64_t replaced_at;
    std::uint32_t served_unnamed;
    std::uint32_t empty;
};

struct ChunkHeader {
    std::uint64_t base_id;
    std::uint64_t index;
};

std::string sign(Kind kind, std::string_view header, std::string_view rest, const SigningKey& key) {
    std::string value(
        bytes_of(Envelope{envelope_magic, envelope_format, {}, key.public_key(), kind}));
    value.append(header).append(rest);
    write_at(value, offsetof(Envelope, signature),
             key.sign(sha256(std::string_view(value).substr(signed_offset))));
    return value;
}

Problem damaged() {
    return {"damaged", "the snapshot in Redis is damaged"};
}

struct Opened {
    PublicKey signer;
    std::string_view payload;
};

Result<Opened> open_envelope(std::string_view value, Kind kind, std::size_t least_payload) {
    // A later format may change all but its first two fields.
    if (value.size() < offsetof(Envelope, signature) ||
        !value.starts_with(bytes_of(envelope_magic))) {
        return damaged();
    }
    if (const auto format = read_as<std::uint32_t>(value.data() + offsetof(Envelope, format));
        format != envelope_format) {
        return unknown_format(format, envelope_format);
    }
    if (value.size() < sizeof(Envelope) + least_payload) {
        return damaged();
    }
    const auto envelope = read_as<Envelope>(value.data());
    if (envelope.kind != kind ||
        !envelope.signer.verifies(sha256(value.substr(signed_offset)), envelope.signature)) {
        return damaged();
    }
    return Opened{envelope.signer, value.substr(sizeof envelope)};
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

Command head_query(const Redis& redis, Place place) {
    return {"GETRANGE", head_key(redis, place), "0",
            std::to_string(channel_limits::max_head_bytes - 1)};
}

bool is_unknown_format(const Problem& problem) {
    return problem.reason == unknown_format(0, 0).reason;
}

std::string sign_head(const Head& head, const SigningKey& key, const Installation& installation,
                      std::int64_t replaced_at) {
    const HeadOwner owner{installation.id, installation.last_unnamed_version, replaced_at,
                          installation.served_unnamed ? 1U : 0U, installation.empty ? 1U : 0U};
    return sign(Kind::head, bytes_of(head), bytes_of(owner), key);
}

std::string sign_chunk(const Base& base, std::uint64_t index, std::string_view bytes,
                       const SigningKey& key) {
    return sign(Kind::chunk, bytes_of(ChunkHeader{base.id, index}), bytes, key);
}

std::string sign_update(std::string_view table, std::span<const Version> versions,
                        const SigningKey& key) {
    std::string list(bytes_of(static_cast<std::uint32_t>(versions.size())));
    for (const Version version : versions) {
        list += bytes_of(version);
    }
    return sign(Kind::update, list, table, key);
}

Result<SignedHead> open_head(std::string_view value) {
    const Result<Opened> opened = open_envelope(value, Kind::head, sizeof(Head));
    if (!opened) {
        return opened.problem();
    }
    SignedHead head{read_as<Head>(opened->payload.data()), opened->signer};
    if (opened->payload.size() >= sizeof(Head) + sizeof(HeadOwner)) {
        const auto owner = read_as<HeadOwner>(opened->payload.data() + sizeof(Head));
        head.installation = {owner.id, owner.last_unnamed_version, owner.served_unnamed != 0,
                             owner.empty != 0};
        head.replaced_at = owner.replaced_at;
    }
    return head;
}

Result<std::string_view> open_chunk(std::string_view value, const Base& base, std::uint64_t index,
                                    const PublicKey& signer) {
    const Result<Opened> opened = open_envelope(value, Kind::chunk, sizeof(ChunkHeader));
    if (!opened) {
        return opened.problem();
    }
    if (opened->signer != signer ||
        !opened->payload.starts_with(bytes_of(ChunkHeader{base.id, index}))) {
        return damaged();
    }
    const std::string_view bytes = opened->payload.substr(sizeof(ChunkHeader));
    // The first chunk shows whether the rest is worth downloading.
    if (index == 0 && bytes.size() >= sizeof(TableHeader)) {
        if (const auto format = read_as<TableHeader>(bytes.data()).format; format != table_format) {
            return unknown_format(format, table_format);
        }
    }
    return bytes;
}

Result<Table> open_update(std::string_view value, Version from, const PublicKey& signer) {
    const Result<Opened> opened = open_envelope(value, Kind::update, sizeof(std::uint32_t));
    if (!opened) {
        return opened.problem();
    }
    const std::size_t listed = sizeof(Version) * read_as<std::uint32_t>(opened->payload.data());
    const std::string_view rest = opened->payload.substr(sizeof(std::uint32_t));
    if (opened->signer != signer || listed > rest.size()) {
        return damaged();
    }
    // An update gives the final state of all that it touches, so it applies to any version on its
    // way. One that is merely in range may belong to history that a restored backup has undone.
    Result<Table> table = Table::load(rest.substr(listed));
    if (table && (table->version() <= from ||
                  (table->since() != from && !lists(rest.substr(0, listed), from)))) {
        return Problem{"out_of_place", "the update does not lead on from this version"};
    }
    return table;
}

}  // namespace redirect_guard
