#include "import/vocabulary.h"

#include <glib.h>

#include <memory>
#include <unordered_map>

#include "common/text.h"
#include "protocol/families/families.h"

namespace rfidwire {
namespace {

using enum Sense;

struct Group {
    Sense sense;
    std::string_view words;
};

// Within Chinese text the first of these that is found counts, so the longer words come first.
constexpr std::array<Group, 17> kGroups{{
    {sent,
     "tx txd send sent sending transmit transmitted transmitting xmit outgoing outbound written wrote "
     "writing "
     "gesendet senden sende envoi envoyé envoye envoyer émis émission enviado enviando enviar envío envio "
     "inviato invio verzonden wysłano odesláno skickat отправлено отправка передано передача 发送 發送 送信 "
     "송신"},
    {received,
     "rx rxd recv receive received receiving recieved recieve rcv rcvd recvd got incoming inbound empfangen "
     "empfang "
     "reçu recu réception recibido recibiendo recebido ricevuto ontvangen odebrano přijato mottaget получено "
     "принято "
     "приём прием 接收 收到 受信 수신"},
    {request,
     "request req cmd command query anfrage befehl requête demande commande richiesta solicitud petición "
     "comando "
     "запрос команда 请求 命令 发"},
    {reply,
     "response resp rsp reply replies replied answer answers answered responds responded return returns "
     "returned "
     "antwort réponse risposta respuesta resposta antwoord ответ 应答 回答 响应 返回 回复 收"},
    {sends, "sends transmits"},
    {receives, "receives gets"},
    {write, "write out output w o"},
    {read, "read in input r i"},
    {host, "host pc app application master mcu arduino computer client controller"},
    {reader, "reader module device slave"},
    {to, "to"},
    {from, "from"},
    {filler, "data buffer buf serial port uart hex raw frame packet message msg debug info trace"},
    {field,
     "uid id key sn snr serialnumber number atqa sak ats atr block sector page value checksum crc bcc xor "
     "mac "
     "guid uuid hash version address addr status sw password"},
    {length, "len length size count n"},
    {unit, "bytes octets ms s us µs sec secs seconds times baud bps bit bits more"},
    {cast,
     "byte uint8 uint8_t uchar char unsigned sbyte cbyte chr chrw chrb tobyte unchecked u8 as static_cast"},
}};

constexpr std::string_view kHexlike =
    "a ab abbe accede ace aced ad add added baa babe bad bade be bead beaded bed bee beef cab cafe ce cede "
    "da dab dad de dead "
    "deaf deadbeef dec decade decaf deed deface defaced ebb ed efface face faced facade fad fade faded feb "
    "fed fee feed";

template <typename Take>
void for_each_word(Take take) {
    const auto split = [&](Sense sense, std::string_view words) {
        while (!words.empty()) {
            const std::string_view word = words.substr(0, words.find(' '));
            take(word, sense);
            words.remove_prefix(std::min(word.size() + 1, words.size()));
        }
    };
    for (const Group& group : kGroups) {
        split(group.sense, group.words);
    }
    split(hexlike, kHexlike);
}

bool is_ideographic(std::string_view word) {
    return static_cast<std::uint8_t>(word.front()) >= 0xE0;
}

std::string folded(std::string_view word) {
    if (std::ranges::all_of(word, [](char letter) { return (letter & 0x80) == 0; }) ||
        g_utf8_validate_len(word.data(), word.size(), nullptr) == 0) {
        return lower_case(word);
    }
    using Text = std::unique_ptr<char, decltype(&g_free)>;
    const Text lower(g_utf8_strdown(word.data(), std::ssize(word)), g_free);
    return Text(g_utf8_normalize(lower.get(), -1, G_NORMALIZE_NFC), g_free).get();
}

struct Dictionary {
    std::unordered_map<std::string_view, Sense> whole;
    std::vector<std::pair<std::string_view, Sense>> ideographic;
};

const Dictionary& dictionary() {
    static const Dictionary built = [] {
        Dictionary all;
        for_each_word([&](std::string_view word, Sense sense) {
            all.whole.emplace(word, sense);
            if (is_ideographic(word)) {
                all.ideographic.emplace_back(word, sense);
            }
        });
        for (const Family& family : families()) {
            all.whole.emplace(family.filter, reader);
        }
        return all;
    }();
    return built;
}

}  // namespace

Sense sense_of(std::string_view word) {
    constexpr std::size_t kLongestWord = 60;
    if (word.empty() || word.size() > kLongestWord) {
        return none;
    }
    const Dictionary& words = dictionary();
    if (is_ideographic(word)) {
        const auto found = std::ranges::find_if(words.ideographic, [&](const auto& one) {
            return word.find(one.first) != std::string_view::npos;
        });
        return found == words.ideographic.end() ? none : found->second;
    }
    const auto found = words.whole.find(folded(word));
    return found == words.whole.end() ? none : found->second;
}

std::optional<Wire> wire_named(std::string_view word) {
    const Sense sense = sense_of(word);
    if (sense == sent || sense == sends || sense == request || sense == write || sense == host) {
        return Wire::host;
    }
    return sense == received || sense == reply || sense == read || sense == reader
               ? std::optional(Wire::reader)
               : std::nullopt;
}

const std::vector<std::string>& foreign_words() {
    static const std::vector<std::string> words = [] {
        std::vector<std::string> all{"发→", "收←", "上午", "下午"};
        for_each_word([&](std::string_view word, Sense /*sense*/) {
            // One ideograph may come about by chance. A Cyrillic word is found without its first letter, of
            // either case.
            if (static_cast<std::uint8_t>(word.front()) >= 0xD0 && word.size() > 3) {
                all.emplace_back(word.substr(is_ideographic(word) ? 0 : 2));
            }
        });
        return all;
    }();
    return words;
}

}  // namespace rfidwire
