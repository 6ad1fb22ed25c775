#pragma once

#include "policy_core/support/files.hpp"
#include "sim_harness/replay/replay.hpp"

namespace shunt::sim {

/// Quotes a field if it needs it, and puts an apostrophe before what a spreadsheet would evaluate.
std::string csv_text(std::string_view text);

/// One row per job and policy. The file appears on commit().
class JobsCsv {
 public:
  explicit JobsCsv(const std::string& path);

  void add(const Scenario& scenario, const ReplayResult& result);
  void commit() { file_.commit(); }

 private:
  AtomicFile file_;
};

}  // namespace shunt::sim
