#include "import/pattern.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <map>

#include "common/error.h"

namespace rfidwire {
namespace {

/// The expressions are constants, and compiling one costs more than reading a short log.
const pcre2_code* compiled_once(const std::string& expression) {
    using Code = std::unique_ptr<pcre2_code, decltype(&pcre2_code_free)>;
    thread_local std::map<std::string, Code> codes;
    if (const auto known = codes.find(expression); known != codes.end()) {
        return known->second.get();
    }
    int error = 0;
    PCRE2_SIZE offset = 0;
    Code code(pcre2_compile(reinterpret_cast<PCRE2_SPTR>(expression.data()), expression.size(),
                            PCRE2_DUPNAMES | PCRE2_DOTALL, &error, &offset, nullptr),
              pcre2_code_free);
    if (!code) {
        throw Error("internal error {} at offset {} of the pattern {}", error, offset, expression);
    }
    pcre2_jit_compile(code.get(), PCRE2_JIT_COMPLETE);
    return codes.emplace(expression, std::move(code)).first->second.get();
}

}  // namespace

struct Pattern::Compiled {
    const pcre2_code* code = nullptr;
    std::unique_ptr<pcre2_match_data, decltype(&pcre2_match_data_free)> match{nullptr, pcre2_match_data_free};
    const PCRE2_SIZE* offsets = nullptr;
};

Pattern::Pattern(const std::string& expression) : compiled_(std::make_unique<Compiled>()) {
    const pcre2_code* code = compiled_->code = compiled_once(expression);
    compiled_->match.reset(pcre2_match_data_create_from_pattern(code, nullptr));
    compiled_->offsets = pcre2_get_ovector_pointer(compiled_->match.get());

    std::uint32_t count = 0;
    std::uint32_t entry_size = 0;
    PCRE2_SPTR entry = nullptr;
    pcre2_pattern_info(code, PCRE2_INFO_NAMECOUNT, &count);
    pcre2_pattern_info(code, PCRE2_INFO_NAMEENTRYSIZE, &entry_size);
    pcre2_pattern_info(code, PCRE2_INFO_NAMETABLE, &entry);
    for (; count > 0; --count, entry += entry_size) {
        groups_.emplace_back(reinterpret_cast<const char*>(entry + 2), entry[0] << 8 | entry[1]);
    }
}

Pattern::Pattern(Pattern&&) noexcept = default;
Pattern::~Pattern() = default;

bool Pattern::match(std::string_view text) {
    text_ = text.empty() ? "" : text;
    return pcre2_match(compiled_->code, reinterpret_cast<PCRE2_SPTR>(text_.data()), text_.size(), 0, 0,
                       compiled_->match.get(), nullptr) > 0;
}

std::optional<std::string_view> Pattern::find(std::string_view group) const {
    for (const auto& [name, number] : groups_) {
        const PCRE2_SIZE* span = compiled_->offsets + 2 * number;
        if (name == group && span[0] != PCRE2_UNSET) {
            return text_.substr(span[0], span[1] - span[0]);
        }
    }
    return std::nullopt;
}

}  // namespace rfidwire
