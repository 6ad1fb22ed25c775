#include "shunt/result.hpp"

#include <fmt/core.h>

#include "policy_core/support/text.hpp"

namespace shunt {

std::string to_string(const Error& error) {
  if (error.file.empty()) return error.cause;
  if (error.line == 0) return fmt::format("{}: {}", printable(error.file), error.cause);
  return fmt::format("{}:{}: {}", printable(error.file), error.line, error.cause);
}

}  // namespace shunt
