#pragma once

#include <string>
#include <string_view>

namespace shunt::site {

/// What to tell an administrator about a text that `shunt init` could not read, in whole or in
/// part; empty if there is nothing to tell. `rest` is what Accounting::read() left of it.
std::string why_unread(const std::string& file, std::string_view rest, bool gave_something);

}  // namespace shunt::site
