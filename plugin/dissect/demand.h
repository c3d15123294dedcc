#pragma once

#include "dissect/registry.h"

namespace rfidwire {

/// What will be read of a packet's tree. One that is built only for filters, columns and colouring rules
/// needs only the fields that they name.
class Demand {
public:
    explicit Demand(proto_tree* tree)
        : has_tree_(tree != nullptr),
          visible_(has_tree_ && PTREE_DATA(tree)->visible != 0),
          layers_(visible_ || (has_tree_ && reads_layers(tree))) {}

    /// A protocol is wanted if any of its fields is. It is proto_field_is_referenced() without the call,
    /// which would cost a filter more than all the fields that it saves.
    bool wants(const header_field_info* field) const {
        return visible_ || (has_tree_ && field->ref_type != HF_REF_TYPE_NONE);
    }
    /// The text of a protocol's own item.
    bool wants_label(const header_field_info* protocol) const {
        return visible_ || (wants(protocol) && protocol->ref_type != HF_REF_TYPE_INDIRECT);
    }
    /// Each protocol's item and its place in `frame.protocols`, which are slow to make.
    bool wants_layers() const { return layers_; }

private:
    static bool reads_layers(proto_tree* tree) {
        return registry.frame_protocols->ref_type != HF_REF_TYPE_NONE ||
               PTREE_DATA(tree)->fake_protocols == 0 ||
               (union_of_tap_listener_flags() & TL_REQUIRES_PROTO_TREE) != 0;
    }

    bool has_tree_;
    bool visible_;
    bool layers_;
};

}  // namespace rfidwire
