#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <string>
#include <string_view>

#include "policy_core/support/input_error.hpp"
#include "shunt/config_file.hpp"
#include "shunt/router.hpp"

namespace shunt::testing {

/// Adds "version: 1" as the first line.
inline Config config_from(std::string_view yaml) {
  return value_or_throw(parse_config("version: 1\n" + std::string(yaml), "test.yaml"));
}

/// The message that such a configuration is refused with; empty if it is accepted.
inline std::string config_error(std::string_view yaml) {
  const auto config = parse_config("version: 1\n" + std::string(yaml), "test.yaml");
  return config ? "" : to_string(config.error());
}

inline Router router_from(std::string_view yaml) {
  return value_or_throw(Router::create(config_from(yaml)));
}

/// Shows policies these loads, as if a poll at `time` had found them.
inline void assume_loads(Router& router, std::span<const PartitionLoad> loads, Seconds time = {}) {
  router.observe({.time = time, .loads = loads, .trusted_for = kUnlimited});
}

inline std::string shared_path(const std::string& name) {
  return SHUNT_SOURCE_DIR "/../shared/" + name;
}

}  // namespace shunt::testing

/// Skips a test that reads ../shared where that is absent, and fails it in CI.
#define REQUIRE_SHARED_DATA()                                           \
  if (!std::filesystem::exists(shunt::testing::shared_path(""))) {      \
    if (std::getenv("CI") != nullptr) FAIL() << "../shared is missing"; \
    GTEST_SKIP() << "../shared is missing";                             \
  }
