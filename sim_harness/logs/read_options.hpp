#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace shunt::sim {

struct ReadOptions {
  /// A table's column names in order, or NAME=HEADING pairs.
  std::vector<std::string> columns;
  std::string delimiter;         ///< Empty to detect it.
  std::string date_order;        ///< "dmy" or "mdy"; empty to detect it.
  bool keep_unfinished = false;  ///< See Trace::unfinished.
  /// Called now and then with the rows read so far and, if known, how much of a file that is.
  std::function<void(std::size_t rows, std::optional<double> fraction)> progress;
};

}  // namespace shunt::sim
