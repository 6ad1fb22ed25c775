#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace shunt {

enum class Mode : std::uint8_t { enforce, shadow };

/// The keys of shunt.yaml that matter only inside slurmctld. docs/plugin.md describes them.
struct PluginSettings {
  Mode mode = Mode::enforce;
  bool observe = true;
  std::string state_dir;                  ///< Empty means shunt/ under StateSaveLocation.
  std::string metrics_file;               ///< Empty means metrics.prom in `state_dir`.
  bool notify = false;                    ///< Tell the submitter where the job went.
  std::vector<std::string> exempt_users;  ///< Names or numeric ids.
  std::uint32_t max_moves_per_minute = 30;
};

}  // namespace shunt
