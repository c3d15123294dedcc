#pragma once

#include <span>
#include <string>

#include "import/pasted/tokens.h"
#include "import/vocabulary.h"

namespace rfidwire {

/// What the text before some numbers says of them.
struct Label {
    std::optional<Wire> wire{};
    bool tentative = false;  ///< the frames may overrule `wire`
    bool has_words = false;
    bool plain = false;           ///< it gives a direction and says nothing else
    bool names_field = false;     ///< such as a UID or a key
    bool may_name_field = false;  ///< "Command: 10"
    bool punctuated = false;     ///< a colon, an arrow or the like ends it, as in a log and not in a sentence
    std::size_t word_count = 0;  ///< since the last sign that ends a clause

    std::string port{};
    std::size_t digest = 0;  ///< the same for the lines that one print statement writes
};

Label read_label(std::span<const Token> tokens);

}  // namespace rfidwire
