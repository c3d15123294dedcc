#pragma once

#include "protocol/describe/description.h"

// What a card says of itself when it is activated. Each function adds fields under the last value, and adds
// nothing if the bytes lack the standard's structure.
namespace rfidwire {

/// ISO 14443-4, 5.2.
void explain_ats(Description& out, Bytes ats);

/// ISO 14443-3, 7.9.
void explain_atqb(Description& out, Bytes atqb);

/// ISO 7816-3, 8.2. A whole one goes to Wireshark's own dissector.
void explain_atr(Description& out, Bytes atr);

/// The maker's code, which stands in `code` of the frame.
void explain_maker(Description& out, Bytes code);

}  // namespace rfidwire
