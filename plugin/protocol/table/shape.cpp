#include "protocol/table/shape.h"

namespace rfidwire {

void Shape::complete() {
    const auto append = [this](Part part, std::size_t size, ByteOrder order = ByteOrder::high_first) {
        places.at(static_cast<std::size_t>(part)) = {data_offset, static_cast<std::uint8_t>(size), order};
        data_offset += size;
    };
    data_offset = 0;
    append(Part::start, start.size());
    for (const HeadItem& item : head) {
        append(item.part, item.size, item.order);
    }
    append(Part::data, 0);

    const auto offset_of = [this](Edge edge) {
        return place(edge.part).offset + (edge.at_last_byte ? place(edge.part).size - 1 : 0);
    };
    uncounted = static_cast<std::uint8_t>(offset_of(length.first) + tail_size() -
                                          (length.last == Part::checksum ? 1 : 0));
    checksum_from = static_cast<std::uint8_t>(offset_of(checksum.first));
}

}  // namespace rfidwire
