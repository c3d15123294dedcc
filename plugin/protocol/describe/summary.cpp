#include "protocol/describe/summary.h"

#include <fmt/format.h>

#include <cstring>

namespace rfidwire {
namespace {

constexpr std::size_t kLongestHex = 16;
constexpr std::size_t kMostPhrases = 10;

void append_number(std::string& text, std::int64_t number) {
    text += fmt::format_int(number).c_str();
}

void append_code(std::string& text, std::uint32_t number, std::size_t size) {
    const std::array<std::uint8_t, 2> bytes{static_cast<std::uint8_t>(number >> 8),
                                            static_cast<std::uint8_t>(number)};
    text += "0x";
    append_hex(text, Bytes(bytes).last(size));
}

const char* name_of(const Value& value) {
    const Named* named =
        value.text != nullptr ? nullptr : value.field->find(value.field->extract(value.number));
    return named != nullptr ? named->name.c_str() : value.text != nullptr ? value.text : "";
}

void append_value(std::string& text, const Value& value) {
    const Field& field = *value.field;
    if (field.type == Type::bytes) {
        append_hex(text, value.bytes.first(std::min(value.bytes.size(), kLongestHex)));
        text += value.bytes.size() > kLongestHex ? "..." : "";
    } else if (field.type == Type::text) {
        const bool quoted = !value.generated;
        text.append(quoted ? "\"" : "").append(value.text).append(quoted ? "\"" : "");
    } else if (const char* name = name_of(value); *name != '\0') {
        text += name;
    } else if (field.type == Type::hex) {
        append_code(text, field.extract(value.number), field.size);
    } else if (field.type == Type::signed32) {
        append_number(text, static_cast<std::int32_t>(value.number));
    } else if (field.type == Type::decimal) {
        append_number(text, field.extract(value.number));
    }
}

void append_subject(std::string& text, const NamedSubject& about) {
    const Subject& subject = about.subject;
    if (subject.block) {
        const bool several = subject.count > 1;
        text.append(about.pages ? " page" : " block").append(several ? "s " : " ");
        append_number(text, *subject.block);
        if (several) {
            text += '-';
            append_number(text, *subject.block + *subject.count - 1);
        }
    } else if (subject.sector) {
        text += text.ends_with("sector") ? " " : " sector ";
        append_number(text, *subject.sector);
    }
}

void append_result(std::string& text, const Description& description) {
    const Result& result = description.message.result;
    const bool plain_ok = result.succeeded() && std::strcmp(result.name, "ok") == 0;
    text += result.succeeded() ? ": ok" : result.failed() ? ": failed" : ":";
    if (!plain_ok) {
        text += " (";
        if (description.frame.shape->has(Part::status)) {
            append_code(text, result.code, 1);
            text += ' ';
        }
        text.append(result.name != nullptr ? result.name : "unknown status").append(")");
    }
}

void append_phrases(std::string& text, const Description& description) {
    std::size_t phrases = 0;
    bool key_named = false;
    for (const Value& value : description.values) {
        const Field& field = *value.field;
        const bool flag = field.type == Type::flag;
        if (field.say == nullptr || (flag && field.extract(value.number) == 0)) {
            continue;
        }
        if (++phrases > kMostPhrases) {
            text += ", ...";
            return;
        }
        if (field.role == Role::key && key_named) {
            text += ' ';
        } else {
            text.append(", ").append(field.say);
            text += *field.say == '\0' || flag ? "" : " ";
        }
        if (!flag) {
            append_value(text, value);
        }
        if (value.remark != nullptr) {
            text.append(" (").append(value.remark).append(")");
        }
        key_named = field.role == Role::key_type;
    }
}

}  // namespace

void write_summary(const Description& description, const Verdict& verdict, const NamedSubject& about,
                   std::string_view tags, std::string& text) {
    const Frame& frame = description.frame;
    const Command* command = description.message.command;
    const bool is_reply = frame.direction() == Direction::reply;
    const bool names_command =
        frame.shape->has(Part::code) && description.message.result.outcome != Outcome::garbled;
    if (command != nullptr) {
        text = command->name;
    } else if (names_command || verdict.has(kPaired)) {
        text = "Unknown command ";
        append_code(text, verdict.code, frame.family->code_field->size);
    } else {
        text = verdict.has(kReportedUnasked) ? "Report" : "Reply";
    }

    append_subject(text, about);
    if (is_reply) {
        append_result(text, description);
    }
    append_phrases(text, description);
    if (const std::uint32_t address = frame.part(Part::address); address != 0) {
        text += " [reader ";
        append_number(text, address);
        text += ']';
    }
    text += tags;
}

}  // namespace rfidwire
