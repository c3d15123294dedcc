#pragma once

#include "tshark/tshark.h"

namespace rfidwire {

struct CheckOptions {
    Words paths;
    bool update = false;
    std::string junit;
    Words tshark_options;
};

ExitStatus check(const CheckOptions& options);

}  // namespace rfidwire
