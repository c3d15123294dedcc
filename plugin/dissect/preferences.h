#pragma once

#include "protocol/dialogue/conversation.h"

namespace rfidwire {

void register_preferences();

/// The family that the preference `rfid.family` forces, or null.
const Family* preferred_family();

/// The families whose protocol and heuristic are both enabled, or the preferred one alone.
FamilySet allowed_families();

/// The settings for a new line. `forced` comes from Decode As, and may be null.
LineSettings line_settings(const Family* forced);

}  // namespace rfidwire
