#include "pcapng/reader.h"

#include <cstdlib>
#include <cstring>
#include <map>

#include "common/error.h"
#include "pcapng/encoder.h"
#include "pcapng/wiretap.h"

namespace rfidwire {
namespace {

Wire wire_of(const wtap_rec& rec) {
    std::uint32_t flags = 0;
    if (rec.block == nullptr ||
        wtap_block_get_uint32_option_value(rec.block, OPT_PKT_FLAGS, &flags) != WTAP_OPTTYPE_SUCCESS) {
        return Wire::shared;
    }
    const std::uint32_t direction = PACK_FLAGS_DIRECTION(flags);
    return direction == PACK_FLAGS_DIRECTION_OUTBOUND  ? Wire::host
           : direction == PACK_FLAGS_DIRECTION_INBOUND ? Wire::reader
                                                       : Wire::shared;
}

std::uint32_t speed_of_interface(wtap* file, std::uint32_t interface) {
    wtapng_iface_descriptions_t* all = wtap_file_get_idb_info(file);
    std::uint64_t speed = 0;
    const bool known =
        interface < all->interface_data->len &&
        wtap_block_get_uint64_option_value(g_array_index(all->interface_data, wtap_block_t, interface),
                                           OPT_IDB_SPEED, &speed) == WTAP_OPTTYPE_SUCCESS;
    g_free(all);
    return known ? static_cast<std::uint32_t>(speed) : 0;
}

std::optional<std::uint32_t> baud_of_event(const wtap_rec& rec) {
    char* comment = nullptr;
    if (rec.block == nullptr ||
        wtap_block_get_nth_string_option_value(rec.block, OPT_COMMENT, 0, &comment) != WTAP_OPTTYPE_SUCCESS) {
        return std::nullopt;
    }
    const char* last_word = std::strrchr(comment, ' ');
    const auto baud =
        static_cast<std::uint32_t>(last_word == nullptr ? 0 : std::strtoul(last_word, nullptr, 10));
    return comment == baud_event(baud) ? std::optional(baud) : std::nullopt;
}

}  // namespace

void read_serial_capture(const std::string& path, const std::function<void(const ReadPacket&)>& take) {
    start_wiretap();
    int error = 0;
    char* detail = nullptr;
    const std::unique_ptr<wtap, decltype(&wtap_close)> file(
        wtap_open_offline(path.c_str(), WTAP_TYPE_AUTO, &error, &detail, false), wtap_close);
    if (!file) {
        throw Error("cannot read {}: {}; name a capture (rfidwire import makes one from a log)", path,
                    wiretap_error(error, detail));
    }
    compat::Record record;
    const wtap_rec& rec = record.rec;
    std::map<std::uint32_t, std::uint32_t> bauds;
    for (std::uint64_t number = 1; record.read(file.get(), &error, &detail);
         ++number, wtap_rec_reset(&record.rec)) {
        const wtap_packet_header& header = rec.rec_header.packet_header;
        if (rec.rec_type != REC_TYPE_PACKET || header.pkt_encap != WTAP_ENCAP_USER0) {
            continue;
        }
        const std::uint32_t interface =
            (rec.presence_flags & WTAP_HAS_INTERFACE_ID) != 0 ? header.interface_id : 0;
        const auto [known, is_new] = bauds.try_emplace(interface);
        std::uint32_t& baud = known->second;
        baud = is_new ? speed_of_interface(file.get(), interface) : baud;
        if (header.caplen == 0) {
            baud = baud_of_event(rec).value_or(baud);
            continue;
        }
        const Time time = std::chrono::seconds(rec.ts.secs % UINT32_MAX) + Time(rec.ts.nsecs);
        take({number, interface, baud, {wire_of(rec), time, {record.bytes(), header.caplen}}});
    }
    if (error != 0) {
        throw Error("cannot read all of {}: {}; editcap can save the part that is whole", path,
                    wiretap_error(error, detail));
    }
}

}  // namespace rfidwire
