#pragma once

#include "protocol/table/family.h"

namespace rfidwire {

std::vector<Family> build_families();

inline const std::vector<Family>& families() {
    static const std::vector<Family> all = build_families();
    return all;
}

const Family* find_family(std::string_view filter);

}  // namespace rfidwire
