#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "shunt/seconds.hpp"

namespace shunt {

enum class Mode : std::uint8_t {
  enforce,
  shadow,    ///< Decisions are recorded, and not applied.
  fallback,  ///< Only jobs that could not run at home are routed, by eligibility alone.
  revert,    ///< Nothing is routed, and every waiting job gets back what it asked for.
};

/// The keys of shunt.yaml that say how far Shunt may act. docs/plugin.md describes them.
struct PluginSettings {
  Mode mode = Mode::enforce;
  bool observe = true;
  std::string state_dir;                  ///< Empty means shunt/ under StateSaveLocation.
  std::string metrics_file;               ///< Empty means metrics.prom in `state_dir`.
  bool notify = false;                    ///< Tell the submitter where the job went.
  std::vector<std::string> exempt_users;  ///< Names or numeric ids.
  std::uint32_t max_moves_per_minute = 600;
  /// Under Mode::enforce, enforce and shadow take turns, in periods of this length.
  std::optional<Seconds> trial;
  /// Shell patterns. A job with such a name keeps the partition that it named.
  std::vector<std::string> no_overflow_for{"nf-*"};
};

}  // namespace shunt
