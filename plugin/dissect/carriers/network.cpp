// Serial servers: the bytes of a line in TCP or UDP, on any port.
#include <fmt/format.h>

#include "dissect/carriers/carrier.h"
#include "dissect/guard.h"
#include "dissect/registry.h"

namespace rfidwire {
namespace {

dissector_handle_t tcp_handle = nullptr;
dissector_handle_t udp_handle = nullptr;

// How many probes are under way, by port pair. It spares all other traffic the search for its conversation.
std::array<std::uint32_t, 4096> probes_by_ports;

std::uint32_t& probes_on(const packet_info* pinfo) {
    return probes_by_ports[(pinfo->srcport * 31 + pinfo->destport) % probes_by_ports.size()];
}

Wire peer_of(const packet_info* pinfo) {
    const int order = cmp_address(&pinfo->src, &pinfo->dst);
    return (order != 0 ? order < 0 : pinfo->srcport < pinfo->destport) ? Wire::peer_a : Wire::peer_b;
}

/// TCP hands on retransmitted bytes under some preferences, and always what follows a lost segment.
void feed_segment(Track& track, Wire wire, tvbuff_t* tvb, std::uint32_t sequence) {
    std::optional<std::uint32_t>& next = track.next_sequence[wire == Wire::peer_a ? 0 : 1];
    const auto ahead = static_cast<std::int32_t>(sequence - next.value_or(sequence));
    const std::size_t size = tvb_captured_length(tvb);
    const std::size_t old = ahead < 0 ? std::min<std::size_t>(-std::int64_t{ahead}, size) : 0;
    if (ahead > 0) {
        session().gap(track, wire);
    } else if (old > 0) {
        session().mark(track, wire, EntryKind::repeat, old);
    }
    if (old < size) {
        feed_payload(track, wire, tvb, old);
        next = sequence + tvb_reported_length(tvb);
    }
}

void first_pass(tvbuff_t* tvb, packet_info* pinfo, const tcpinfo* segment, const Claim& claim) {
    conversation_t* conversation = find_or_create_conversation(pinfo);
    const LineKey key = key_of(pinfo, Carrier::network, conversation->conv_index);
    const Wire wire = peer_of(pinfo);
    const Bytes bytes = bytes_of(tvb);
    Track* track = session().find(key);
    guarded([&] {
        const auto probing = [&] { return session().is_probing(key, wire) ? 1U : 0U; };
        bool opens = false;
        if (track == nullptr) {
            probes_on(pinfo) -= probing();
            opens = opens_line(key, wire, bytes, claim);
            probes_on(pinfo) += probing();
        }
        if (opens) {
            const bool is_tcp = pinfo->ptype == PT_TCP;
            track = &open_line(key,
                               fmt::format("{} {}:{} to {}:{}", is_tcp ? "TCP" : "UDP",
                                           address_to_str(pinfo->pool, &pinfo->src), pinfo->srcport,
                                           address_to_str(pinfo->pool, &pinfo->dst), pinfo->destport),
                               claim);
            if (!claim.chosen) {
                conversation_set_dissector_from_frame_number(conversation, pinfo->num,
                                                             is_tcp ? tcp_handle : udp_handle);
            }
        }
        begin_payload(tvb, pinfo);
        if (track != nullptr && segment != nullptr) {
            feed_segment(*track, wire, tvb, segment->seq);
        } else if (track != nullptr) {
            feed_payload(*track, wire, tvb);
        }
    });
}

bool dissect_network(tvbuff_t* tvb, packet_info* pinfo, proto_tree* tree, void* data, const Claim& claim) {
    // An ICMP error quotes bytes that were already counted.
    if (pinfo->flags.in_error_pkt) {
        return false;
    }
    if (!PINFO_FD_VISITED(pinfo)) {
        first_pass(tvb, pinfo, pinfo->ptype == PT_TCP ? static_cast<const tcpinfo*>(data) : nullptr, claim);
    }
    return show(tvb, pinfo, tree, Addresses::keep);
}

compat::HeuristicResult try_network(tvbuff_t* tvb, packet_info* pinfo, proto_tree* tree, void* data) {
    const Bytes bytes = bytes_of(tvb);
    const bool worth_a_look = Recognizer::may_start_frame(bytes) || (!bytes.empty() && probes_on(pinfo) != 0);
    return worth_a_look && dissect_network(tvb, pinfo, tree, data, {});
}

}  // namespace

void hand_off_network_carriers() {
    const auto tcp_handles = register_carrier(".tcp", dissect_network);
    const auto udp_handles = register_carrier(".udp", dissect_network);
    tcp_handle = tcp_handles.front();
    udp_handle = udp_handles.front();
    offer_for_decode_as("tcp.port", tcp_handles);
    offer_for_decode_as("udp.port", udp_handles);
    heur_dissector_add("tcp", try_network, "RFID reader line over TCP", "rfid_tcp", registry.protocol,
                       HEURISTIC_ENABLE);
    heur_dissector_add("udp", try_network, "RFID reader line over UDP", "rfid_udp", registry.protocol,
                       HEURISTIC_ENABLE);
}

void reset_network_carriers() {
    probes_by_ports.fill(0);
}

}  // namespace rfidwire
