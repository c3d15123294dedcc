// The baseline: a dissector for link type 147 that adds one field and keeps no state.
#include "wireshark_compat.h"

namespace {

int protocol = -1;

int dissect(tvbuff_t* tvb, packet_info* pinfo, proto_tree* tree, void* /*data*/) {
    col_set_str(pinfo->cinfo, COL_PROTOCOL, "NOTHING");
    proto_tree_add_item(tree, protocol, tvb, 0, -1, ENC_NA);
    return static_cast<int>(tvb_captured_length(tvb));
}

void register_all() {
    static const proto_plugin plugin{
        [] { protocol = proto_register_protocol("Nothing", "NOTHING", "nothing"); },
        [] {
            dissector_add_uint("wtap_encap", WTAP_ENCAP_USER0, create_dissector_handle(dissect, protocol));
        }};
    proto_register_plugin(&plugin);
}

}  // namespace

RFIDWIRE_EXPORT_PLUGIN(register_all)
