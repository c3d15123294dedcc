#pragma once

#include "protocol/table/family.h"

namespace rfidwire {

const std::vector<Family>& families();
const Family* find_family(std::string_view filter);

}  // namespace rfidwire
