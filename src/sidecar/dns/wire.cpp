#include "sidecar/dns/wire.h"

// Before ldns, which otherwise defines a `bool` of its own.
#include <stdbool.h>  // NOLINT(modernize-deprecated-headers)

#include <ldns/ldns.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>
#include "sidecar/base/text.h"

namespace redirect_guard {
namespace {

/// Fits one unfragmented packet on any path (DNS Flag Day 2020).
constexpr std::uint16_t udp_payload_bytes = 1232;
constexpr std::size_t soa_minimum_field = 6;

using Packet = std::unique_ptr<ldns_pkt, decltype(&ldns_pkt_free)>;
template <typename Value>
using Allocated = std::unique_ptr<Value, decltype(&std::free)>;

const std::uint8_t* octets(std::string_view bytes) {
    return reinterpret_cast<const std::uint8_t*>(bytes.data());
}

std::string to_text(const ldns_rdf* field) {
    const Allocated<char> allocated(ldns_rdf2str(field), std::free);
    return lower_case(allocated ? allocated.get() : "");
}

std::string data_of(const ldns_rr* record) {
    if (ldns_rr_get_type(record) != LDNS_RR_TYPE_TXT) {
        return to_text(ldns_rr_rdf(record, 0));
    }
    std::string joined;
    for (std::size_t index = 0; index < ldns_rr_rd_count(record); ++index) {
        const ldns_rdf* const string = ldns_rr_rdf(record, index);
        // Each string begins with its length.
        joined.append(ldns_rdf_data(string) + 1, ldns_rdf_data(string) + ldns_rdf_size(string));
    }
    return joined;
}

std::vector<const ldns_rr*> records_in(const ldns_rr_list* section, ldns_rr_type type) {
    std::vector<const ldns_rr*> records;
    for (std::size_t index = 0; index < ldns_rr_list_rr_count(section); ++index) {
        const ldns_rr* const record = ldns_rr_list_rr(section, index);
        if (ldns_rr_get_type(record) == type && ldns_rr_get_class(record) == LDNS_RR_CLASS_IN) {
            records.push_back(record);
        }
    }
    return records;
}

std::vector<DnsReply::Record> answers_in(const ldns_pkt* packet, ldns_rr_type type) {
    std::vector<DnsReply::Record> answers;
    for (const ldns_rr* const record : records_in(ldns_pkt_answer(packet), type)) {
        answers.push_back({to_text(ldns_rr_owner(record)), data_of(record)});
    }
    return answers;
}

/// RFC 2308, section 5.
std::chrono::seconds negative_lifetime(const ldns_pkt* packet) {
    for (const ldns_rr* const soa : records_in(ldns_pkt_authority(packet), LDNS_RR_TYPE_SOA)) {
        if (const ldns_rdf* const minimum = ldns_rr_rdf(soa, soa_minimum_field)) {
            return std::chrono::seconds(std::min(ldns_rr_ttl(soa), ldns_rdf2native_int32(minimum)));
        }
    }
    return {};
}

std::pair<DnsStatus, std::string> status_of(const ldns_pkt* packet) {
    if (ldns_pkt_edns_extended_rcode(packet) != 0) {
        return {DnsStatus::refused, "an EDNS error"};
    }
    switch (ldns_pkt_get_rcode(packet)) {
        case LDNS_RCODE_NOERROR:
            // A referral says nothing of the name, and must not pass for "no data".
            if (!ldns_pkt_ra(packet) && !ldns_pkt_aa(packet) && ldns_pkt_ancount(packet) == 0) {
                return {DnsStatus::refused, "the server does not recurse"};
            }
            return {DnsStatus::records, ""};
        case LDNS_RCODE_NXDOMAIN:
            return {DnsStatus::no_such_name, ""};
        case LDNS_RCODE_SERVFAIL:
            return {DnsStatus::server_failure, "SERVFAIL"};
        default:
            const Allocated<char> code(ldns_pkt_rcode2str(ldns_pkt_get_rcode(packet)), std::free);
            return {DnsStatus::refused, code ? code.get() : "REFUSED"};
    }
}

}  // namespace

std::optional<DnsQuery> DnsQuery::make(const std::string& name, RecordType type) {
    ldns_rdf* const owner = ldns_dname_new_frm_str(name.c_str());
    if (owner == nullptr) {
        return std::nullopt;
    }
    DnsQuery query;
    query.name_ = to_text(owner);
    query.type_ = type;
    const Packet packet(  // It takes over `owner`.
        ldns_pkt_query_new(owner, static_cast<ldns_rr_type>(type), LDNS_RR_CLASS_IN, LDNS_RD),
        ldns_pkt_free);
    if (!packet) {
        throw std::bad_alloc();
    }
    ldns_pkt_set_random_id(packet.get());
    ldns_pkt_set_edns_udp_size(packet.get(), udp_payload_bytes);
    std::uint8_t* wire = nullptr;
    std::size_t size = 0;
    if (ldns_pkt2wire(&wire, packet.get(), &size) != LDNS_STATUS_OK) {
        throw std::bad_alloc();
    }
    const Allocated<std::uint8_t> allocated(wire, std::free);
    query.bytes_.assign(wire, wire + size);
    return query;
}

bool DnsQuery::is_reply(std::string_view message) const {
    return message.size() >= LDNS_HEADER_SIZE && LDNS_QR_WIRE(octets(message)) != 0 &&
           LDNS_OPCODE_WIRE(octets(message)) == LDNS_PACKET_QUERY &&
           LDNS_ID_WIRE(octets(message)) == LDNS_ID_WIRE(octets(bytes_));
}

bool DnsQuery::is_truncated_reply(std::string_view message) const {
    return is_reply(message) && LDNS_TC_WIRE(octets(message)) != 0;
}

std::optional<DnsReply> DnsQuery::read_reply(std::string_view message) const {
    ldns_pkt* parsed = nullptr;
    if (!is_reply(message) || is_truncated_reply(message) ||
        ldns_wire2pkt(&parsed, octets(message), message.size()) != LDNS_STATUS_OK) {
        return std::nullopt;
    }
    const Packet packet(parsed, ldns_pkt_free);
    const auto type = static_cast<ldns_rr_type>(type_);
    auto [status, failure] = status_of(parsed);
    const auto questions = records_in(ldns_pkt_question(parsed), type);
    // Servers may refuse with a bare header, which proves nothing either way.
    const bool bare_refusal = status == DnsStatus::refused && ldns_pkt_qdcount(parsed) == 0;
    if (!bare_refusal && (questions.size() != 1 || to_text(ldns_rr_owner(questions[0])) != name_)) {
        return std::nullopt;
    }
    return DnsReply{status, std::move(failure), answers_in(parsed, type),
                    answers_in(parsed, LDNS_RR_TYPE_CNAME), negative_lifetime(parsed)};
}

}  // namespace redirect_guard
