#pragma once

#include <string>
#include <string_view>

#include "shunt/setting.hpp"

namespace shunt {

/// Reads one YAML document, with aliases expanded and nulls as empty text. Throws InputError for
/// bad syntax, a repeated key, or nesting or aliases beyond any real use.
Setting parse_yaml(std::string_view yaml, const std::string& file);

}  // namespace shunt
