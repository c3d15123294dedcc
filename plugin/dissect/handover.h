#pragma once

#include "protocol/describe/description.h"
#include "wireshark_compat.h"

namespace rfidwire {

/// Calls one of Wireshark's dissectors. If that finds the bytes malformed, it is shown and they count as
/// taken.
int call_and_catch(dissector_handle_t dissector, tvbuff_t* tvb, packet_info* pinfo, proto_tree* tree,
                   void* data);

/// Has one of Wireshark's own dissectors show a part of `frame`. The columns stay ours.
void hand_over(tvbuff_t* frame, packet_info* pinfo, proto_tree* tree, Description::Handover part,
               Direction direction);

}  // namespace rfidwire
