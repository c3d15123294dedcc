#include "import/log_reader.h"

#include <algorithm>
#include <map>

#include "common/text.h"
#include "import/formats/formats.h"

namespace rfidwire {
namespace {

const std::map<std::string, Wire>& wire_words() {
    static const std::map<std::string, Wire> words = [] {
        std::map<std::string, Wire> all;
        for (const char* word : {"tx",       "txd",     "host",    "pc",      "app",       "application",
                                 "master",   "mcu",     "send",    "sent",    "sends",     "out",
                                 "write",    "written", "w",       "request", "req",       "cmd",
                                 "command",  "anfrage", "requête", "demande", "richiesta", "solicitud",
                                 "petición", "Запрос",  "请求",    "发送",    "发",        "o"}) {
            all[word] = Wire::host;
        }
        for (const char* word :
             {"rx",       "rxd",    "reader",  "module",  "device",   "slave",    "recv",      "receive",
              "received", "in",     "read",    "r",       "response", "resp",     "rsp",       "reply",
              "answer",   "return", "returns", "antwort", "réponse",  "risposta", "respuesta", "Ответ",
              "应答",     "回答",   "响应",    "接收",    "收",       "i"}) {
            all[word] = Wire::reader;
        }
        return all;
    }();
    return words;
}

}  // namespace

Time Log::time_of(std::string_view stamp) {
    const std::optional<Time> time = clock.read(stamp);
    if (!time) {
        throw error(
            fmt::format("cannot read the time \"{}\"; mend it, or remove the line", stamp.substr(0, 60)));
    }
    return *time;
}

Error Log::error(std::string_view what, std::uint64_t number) const {
    return Error("{}, line {}: {}", name_, number != 0 ? number : line, what);
}

Error Log::lost(std::string_view what, std::string_view remedy, std::uint64_t number) const {
    return error(fmt::format("{}, so the log has lost bytes; record again {}", what, remedy), number);
}

void Log::notice(const std::string& what) {
    constexpr std::size_t kMostNotices = 20;
    if (notices_.size() < kMostNotices && noticed_.insert(what).second) {
        notices_.push_back(line == 0 ? fmt::format("{}: {}", name_, what) : error(what).what());
    }
}

const std::vector<Format>& text_formats() {
    static const std::vector<Format> formats = [] {
        std::vector<Format> all{{"portmon", make_portmon_reader},
                                {"accessport", make_accessport_reader},
                                {"strace", make_strace_reader},
                                {"sigrok", make_sigrok_reader},
                                {"saleae", make_saleae_reader}};
        std::ranges::copy(headed_formats(), std::back_inserter(all));
        all.push_back({"hex", make_typed_hex_reader});
        return all;
    }();
    return formats;
}

const std::vector<std::string>& foreign_words() {
    static const std::vector<std::string> words{"发→",  "收←",  "发送", "接收", "请求",   "应答",
                                                "回答", "响应", "上午", "下午", "Запрос", "Ответ"};
    return words;
}

std::optional<Wire> wire_named(std::string_view word) {
    const auto found = wire_words().find(lower_case(word));
    return found == wire_words().end() ? std::nullopt : std::optional(found->second);
}

}  // namespace rfidwire
