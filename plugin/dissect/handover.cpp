#include "dissect/handover.h"

namespace rfidwire {

// A function of its own, so that no local of the caller is live across the setjmp.
[[gnu::noinline]] int call_and_catch(dissector_handle_t dissector, tvbuff_t* tvb, packet_info* pinfo,
                                     proto_tree* tree, void* data) {
    volatile int taken = static_cast<int>(tvb_captured_length(tvb));
    TRY {
        taken = call_dissector_only(dissector, tvb, pinfo, tree, data);
    }
    CATCH_NONFATAL_ERRORS {
        show_exception(tvb, pinfo, tree, EXCEPT_CODE, GET_MESSAGE);
    }
    ENDTRY;
    return taken;
}

void hand_over(tvbuff_t* frame, packet_info* pinfo, proto_tree* tree, Description::Handover part,
               Direction direction) {
    dissector_handle_t dissector = find_dissector(part.dissector);
    if (dissector == nullptr) {
        return;
    }
    tvbuff_t* tvb = tvb_new_subset_length(frame, static_cast<int>(part.extent.offset),
                                          static_cast<int>(part.extent.size));
    const address source = pinfo->src;
    const address destination = pinfo->dst;
    const int recorded_direction = pinfo->p2p_dir;
    const bool writable = col_get_writable(pinfo->cinfo, -1) != 0;

    pinfo->p2p_dir = direction == Direction::request ? P2P_DIR_SENT : P2P_DIR_RECV;
    col_set_writable(pinfo->cinfo, -1, false);
    call_and_catch(dissector, tvb, pinfo, tree, nullptr);

    col_set_writable(pinfo->cinfo, -1, writable);
    pinfo->p2p_dir = recorded_direction;
    pinfo->src = source;
    pinfo->dst = destination;
}

}  // namespace rfidwire
