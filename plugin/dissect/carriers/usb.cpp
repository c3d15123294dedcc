// USB serial bridges. Their bulk data is the serial bytes; only FTDI adds status bytes, towards the host.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "dissect/carriers/carrier.h"
#include "dissect/guard.h"
#include "dissect/registry.h"

namespace rfidwire {
namespace {

constexpr std::uint32_t kFtdiVendor = 0x0403;
constexpr std::size_t kFtdiStatusSize = 2;

/// One serial port of a device: a pair of bulk endpoints, found as they are used.
struct Port {
    Track* track = nullptr;
    std::optional<std::uint8_t> interface;
    std::array<std::optional<int>, 2> endpoints{};  ///< by Wire
    std::uint32_t last_packet = 0;
};

struct Device {
    std::vector<Port> ports;
    std::set<std::uint8_t> plain_endpoints;  ///< seen to send something that does not start with FTDI status
};

std::map<LineKey, Device> devices;
// Some endpoints on which nothing but the start of a frame would change anything. It spares other traffic
// the search for its device.
std::array<std::optional<LineKey>, 251> quiet_endpoints;
dissector_handle_t ftdi_handle = nullptr;
dissector_handle_t behind_ftdi_handle = nullptr;

LineKey device_key(const packet_info* pinfo, const compat::UsbTransfer& transfer) {
    return key_of(pinfo, Carrier::usb,
                  std::uint64_t{interface_of(pinfo)} << 32 | std::uint32_t{transfer.bus_id} << 16 |
                      transfer.device_address);
}

LineKey endpoint_key(const packet_info* pinfo, const compat::UsbTransfer& transfer) {
    const int to_host = transfer.direction == P2P_DIR_SENT ? 0 : 0x80;
    return key_of(pinfo, Carrier::usb,
                  device_key(pinfo, transfer).number << 8 | to_host | (transfer.endpoint & 0x7F));
}

std::optional<LineKey>& quiet_slot(const LineKey& endpoint) {
    return quiet_endpoints[endpoint.number % quiet_endpoints.size()];
}

/// The first byte gives the packet size; the second has no bit 0, and shows an idle or a busy transmitter.
bool starts_with_ftdi_status(Bytes bytes) {
    if (bytes.size() < kFtdiStatusSize || (bytes[1] & 0x01) != 0) {
        return false;
    }
    // 02 is also STX, so a high-speed chip has to show more.
    return (bytes[0] & 0x0F) == 0x01 || ((bytes[0] & 0x0F) == 0x02 && (bytes[1] == 0x60 || bytes[0] != 0x02));
}

/// The serial bytes of an FTDI transfer, in which every USB packet starts with status.
tvbuff_t* without_ftdi_status(tvbuff_t* tvb, packet_info* pinfo) {
    const Bytes bytes = bytes_of(tvb);
    const std::size_t packet_size = (bytes.front() & 0x02) != 0 ? 512 : 64;
    if (bytes.size() <= packet_size) {
        return tvb_new_subset_remaining(tvb, kFtdiStatusSize);
    }
    auto* joined = static_cast<std::uint8_t*>(wmem_alloc(pinfo->pool, bytes.size()));
    std::uint8_t* end = joined;
    for (std::size_t at = 0; at + kFtdiStatusSize < bytes.size(); at += packet_size) {
        end = std::copy(&bytes[at + kFtdiStatusSize], bytes.data() + std::min(at + packet_size, bytes.size()),
                        end);
    }
    const auto size = static_cast<int>(end - joined);
    const auto missing = static_cast<int>(tvb_reported_length(tvb) - bytes.size());
    return tvb_new_child_real_data(tvb, joined, size, size + missing);
}

/// Without descriptors nothing says which endpoints belong together. A new one joins a port that lacks its
/// direction: by the numbering of multi-port chips (1 and 1, or 2 out and 1 in), else the one used last.
Port* port_lacking(Device& device, Wire wire, int endpoint, std::optional<std::uint8_t> interface) {
    const auto rank = [&](const Port& port) {
        const int out_less_in = port.endpoints[0].value_or(endpoint) - port.endpoints[1].value_or(endpoint);
        return std::tuple(out_less_in == 0, out_less_in == 1, port.last_packet);
    };
    Port* best = nullptr;
    for (Port& port : device.ports) {
        const bool suits = !port.endpoints[static_cast<std::size_t>(wire)] && port.interface == interface;
        best = suits && (best == nullptr || rank(port) > rank(*best)) ? &port : best;
    }
    return best;
}

Track* find_line(Bytes bytes, packet_info* pinfo, const compat::UsbTransfer& transfer, Wire wire,
                 const Claim& claim) {
    const int endpoint = transfer.endpoint & 0x7F;
    const LineKey key = endpoint_key(pinfo, transfer);
    Device& device = devices[device_key(pinfo, transfer)];
    Track* track = session().find(key);
    if (track == nullptr) {
        const usb_conv_info_t* info = compat::usb_interface(transfer);
        const bool described = info != nullptr && info->interfaceClass != IF_CLASS_UNKNOWN;
        const auto interface = described ? std::optional(info->interfaceNum) : std::nullopt;
        const bool may_start = Recognizer::may_start_frame(bytes);
        Port* port = may_start || described || claim.chosen ? port_lacking(device, wire, endpoint, interface)
                                                            : nullptr;
        if (port != nullptr) {
            session().alias(key, *port->track);
        } else if ((may_start || claim.chosen || session().is_probing(key, wire)) &&
                   opens_line(key, wire, bytes, claim)) {
            const std::string name =
                fmt::format("USB {}.{}.{}", transfer.bus_id, transfer.device_address, endpoint);
            port = &device.ports.emplace_back(Port{&open_line(key, name, claim), interface});
            quiet_endpoints = {};
        } else {
            const bool quiet = device.ports.empty() && !session().is_probing(key, wire) &&
                               (wire == Wire::host || device.plain_endpoints.contains(transfer.endpoint));
            quiet_slot(key) = quiet ? std::optional(key) : std::nullopt;
            return nullptr;
        }
        port->endpoints[static_cast<std::size_t>(wire)] = endpoint;
        track = port->track;
    }
    std::ranges::find(device.ports, track, &Port::track)->last_packet = pinfo->num;
    return track;
}

bool show_payload(tvbuff_t* payload, tvbuff_t* transfer, packet_info* pinfo, proto_tree* tree) {
    const Session::Range entries = session().entries_of(call_of(payload, pinfo));
    if (entries.first != entries.end && tvb_get_ds_tvb(payload) != tvb_get_ds_tvb(transfer)) {
        add_new_data_source(pinfo, payload, "Serial bytes");
    }
    return show(payload, pinfo, tree, Addresses::keep);
}

bool dissect_transfer(tvbuff_t* tvb, packet_info* pinfo, proto_tree* tree,
                      const compat::UsbTransfer* transfer, const Claim& claim, bool known_ftdi) {
    const Bytes bytes = bytes_of(tvb);
    if (transfer == nullptr || transfer->transfer_type != URB_BULK || bytes.empty()) {
        return false;
    }
    const Wire wire = transfer->direction == P2P_DIR_SENT ? Wire::host : Wire::reader;
    const bool may_have_status = wire == Wire::reader && (known_ftdi ? bytes.size() >= kFtdiStatusSize
                                                                     : starts_with_ftdi_status(bytes));
    if (PINFO_FD_VISITED(pinfo)) {
        return show(tvb, pinfo, tree, Addresses::keep) ||
               (may_have_status && show_payload(without_ftdi_status(tvb, pinfo), tvb, pinfo, tree));
    }

    bool has_status = may_have_status;
    if (wire == Wire::reader && !known_ftdi) {
        guarded([&] {
            std::set<std::uint8_t>& plain = devices[device_key(pinfo, *transfer)].plain_endpoints;
            // A busy high-speed chip sends 02 00, which looks like nothing in particular.
            if (!may_have_status &&
                (bytes.size() < kFtdiStatusSize || bytes[0] != 0x02 || bytes[1] != 0x00)) {
                plain.insert(transfer->endpoint);
            }
            has_status = may_have_status && !plain.contains(transfer->endpoint);
        });
    }
    tvbuff_t* payload = has_status ? without_ftdi_status(tvb, pinfo) : tvb;
    const Bytes serial = bytes_of(payload);
    Track* track = nullptr;
    guarded([&] {
        track = serial.empty() ? nullptr : find_line(serial, pinfo, *transfer, wire, claim);
        if (track != nullptr) {
            begin_payload(payload, pinfo);
            feed_payload(*track, wire, payload);
        }
    });
    return track != nullptr && show_payload(payload, tvb, pinfo, tree);
}

bool dissect_usb(tvbuff_t* tvb, packet_info* pinfo, proto_tree* tree, void* data, const Claim& claim) {
    return dissect_transfer(tvb, pinfo, tree, static_cast<const compat::UsbTransfer*>(data), claim, false);
}

compat::HeuristicResult try_usb(tvbuff_t* tvb, packet_info* pinfo, proto_tree* tree, void* data) {
    if (const auto* transfer = static_cast<const compat::UsbTransfer*>(data);
        transfer != nullptr && !PINFO_FD_VISITED(pinfo)) {
        const LineKey endpoint = endpoint_key(pinfo, *transfer);
        if (quiet_slot(endpoint) == endpoint && !Recognizer::may_start_frame(bytes_of(tvb))) {
            return false;
        }
    }
    return dissect_usb(tvb, pinfo, tree, data, {});
}

int dissect_behind_ftdi(tvbuff_t* tvb, packet_info* pinfo, proto_tree* tree, void* data) {
    const bool ours =
        find_heur_dissector_by_unique_short_name("rfid_usb")->enabled != 0 &&
        dissect_transfer(tvb, pinfo, tree, static_cast<const compat::UsbTransfer*>(data), {}, true);
    return ours ? static_cast<int>(tvb_captured_length(tvb)) : 0;
}

// Wireshark's FTDI dissector takes a described device before any heuristic, and passes nothing on. So it
// runs first, unchanged, and we look at the same bytes after it.
int share_ftdi(tvbuff_t* tvb, packet_info* pinfo, proto_tree* tree, void* data) {
    const int taken = call_dissector_only(ftdi_handle, tvb, pinfo, tree, data);
    return taken != 0 ? std::max(taken, call_dissector_only(behind_ftdi_handle, tvb, pinfo, tree, data)) : 0;
}

}  // namespace

void hand_off_usb_carrier() {
    offer_for_decode_as("usb.device", register_carrier(".usb", dissect_usb));
    heur_dissector_add("usb.bulk", try_usb, "RFID reader line over a USB serial bridge", "rfid_usb",
                       registry.protocol, HEURISTIC_ENABLE);

    dissector_table_t products = find_dissector_table("usb.product");
    ftdi_handle = dissector_get_uint_handle(products, kFtdiVendor << 16 | 0x6001);
    behind_ftdi_handle = create_dissector_handle(dissect_behind_ftdi, registry.protocol);
    dissector_handle_t shared = create_dissector_handle_with_name_and_description(
        share_ftdi, -1, "rfid.ftdi", "FTDI FT, then RFID reader line");
    for (const std::uint32_t product : {0x6001, 0x6010, 0x6011, 0x6014, 0x6015}) {
        if (ftdi_handle != nullptr &&
            dissector_get_uint_handle(products, kFtdiVendor << 16 | product) == ftdi_handle) {
            dissector_add_uint("usb.product", kFtdiVendor << 16 | product, shared);
        }
    }
}

void reset_usb_carrier() {
    devices.clear();
    quiet_endpoints = {};
}

}  // namespace rfidwire
