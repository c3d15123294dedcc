#include "dissect/preferences.h"

#include <algorithm>
#include <deque>

#include "dissect/family_dissectors.h"
#include "dissect/registry.h"

namespace rfidwire {
namespace {

// In each choice, 0 is "automatic" and n is the nth family or model.
int family_choice = 0;
std::array<int, 32> model_choices{};
std::deque<std::vector<enum_val_t>> choice_lists;

std::vector<enum_val_t>& new_choices() {
    return choice_lists.emplace_back(std::vector<enum_val_t>{{"auto", "Automatic", 0}});
}

void register_choice(int protocol, const char* name, const char* title, const char* help, int* choice,
                     std::vector<enum_val_t>& choices) {
    choices.push_back({nullptr, nullptr, 0});
    prefs_register_enum_preference(prefs_register_protocol(protocol, nullptr), name, title, help, choice,
                                   choices.data(), false);
}

}  // namespace

void register_preferences() {
    std::vector<enum_val_t>& family_choices = new_choices();
    for (const Family& family : families()) {
        family_choices.push_back({family.filter, family.short_name, family.index + 1});
        if (family.models.empty()) {
            continue;
        }
        std::vector<enum_val_t>& choices = new_choices();
        for (const Model& model : family.models) {
            choices.push_back({model.name, model.name, static_cast<int>(choices.size())});
        }
        register_choice(registry.families[family.index].protocol, "model", "Model",
                        "Take every reader of this family to be this model, whatever its version reply says",
                        &model_choices.at(family.index), choices);
    }
    register_choice(registry.protocol, "family", "Reader family",
                    "Read every line as this family, rather than letting its frames decide", &family_choice,
                    family_choices);
}

const Family* preferred_family() {
    return family_choice == 0 ? nullptr : &families()[family_choice - 1];
}

FamilySet allowed_families() {
    FamilySet allowed = 0;
    for (const Family& family : families()) {
        const bool wanted = family_choice == 0 ? heuristic_enabled(family) : &family == preferred_family();
        allowed |= wanted && protocol_enabled(family) ? family.bit() : 0;
    }
    return allowed;
}

LineSettings line_settings(const Family* forced) {
    LineSettings settings{forced != nullptr ? forced->bit() : allowed_families()};
    std::ranges::copy(model_choices, settings.models.begin());
    return settings;
}

}  // namespace rfidwire
