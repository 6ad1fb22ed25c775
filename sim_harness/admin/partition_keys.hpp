#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "shunt/cluster.hpp"

namespace shunt::site {

/// A key of shunt.yaml with its value.
struct PartitionKey {
  enum class Form : std::uint8_t { plain, text, list };

  std::string_view name;
  std::vector<std::string> values;  ///< One, unless it is a list. A list is sorted.
  Form form = Form::plain;          ///< A plain value never needs quotes.

  bool operator==(const PartitionKey&) const = default;
};

/// Those that say what Slurm knows of a partition, apart from its nodes. None has its default
/// value.
std::vector<PartitionKey> keys_describing(const Partition& partition);

}  // namespace shunt::site
