#pragma once

#include "sim_harness/tuning/tuner.hpp"

namespace shunt::tuning {

/// All that `shunt tune` reports.
struct TuneOutcome {
  const sim::Scenario& scenario;
  const Goal& goal;
  const SearchRun& run;
  const Assessment& assessment;
  std::string input;
  std::string output;
  std::string difference;  ///< Empty if the settings stay.
};

std::string outcome_text(const TuneOutcome& outcome);
std::string outcome_json(const TuneOutcome& outcome);

}  // namespace shunt::tuning
