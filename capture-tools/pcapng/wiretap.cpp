#include "pcapng/wiretap.h"

#include <mutex>

namespace rfidwire {

void start_wiretap() {
    static std::once_flag started;
    std::call_once(started, [] {
        ws_log_set_level(LOG_LEVEL_CRITICAL);
        wtap_init(false);
    });
}

std::string wiretap_error(int error, char* detail) {
    std::string text = wtap_strerror(error);
    if (detail != nullptr) {
        text.append(" (").append(detail).append(")");
        g_free(detail);
    }
    return text;
}

}  // namespace rfidwire
