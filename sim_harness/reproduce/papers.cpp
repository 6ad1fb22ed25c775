#include "sim_harness/reproduce/papers.hpp"

namespace shunt::reproduce {

std::span<const Paper> papers() {
  static const std::vector<Paper> table{};
  return table;
}

}  // namespace shunt::reproduce
