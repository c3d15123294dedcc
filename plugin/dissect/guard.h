#pragma once

#include <exception>

#include "wireshark_compat.h"

namespace rfidwire {

/// False if `work` threw a C++ exception, which must not reach Wireshark.
template <typename Work>
bool attempted(Work&& work) {
    try {
        work();
        return true;
    } catch (const std::exception&) {
        return false;
    }
}

/// Turns a C++ exception into Wireshark's kind, once the stack is unwound. `work` must not call anything in
/// Wireshark that throws.
template <typename Work>
void guarded(Work&& work) {
    if (!attempted(work)) {
        THROW_MESSAGE(OutOfMemoryError, "rfidwire ran out of memory");
    }
}

}  // namespace rfidwire
