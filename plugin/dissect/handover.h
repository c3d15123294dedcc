#pragma once

#include "protocol/description.h"
#include "wireshark_compat.h"

namespace rfidwire {

/// Has one of Wireshark's own dissectors show a part of `frame`. The columns stay ours.
void hand_over(tvbuff_t* frame, packet_info* pinfo, proto_tree* tree, Description::Handover part,
               Direction direction);

}  // namespace rfidwire
