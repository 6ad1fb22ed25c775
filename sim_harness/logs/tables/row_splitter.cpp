#include "sim_harness/logs/tables/row_splitter.hpp"

#include <algorithm>

#include "sim_harness/logs/values.hpp"

namespace shunt::sim {

bool cells_fit(std::span<const std::string_view> cells, std::span<const Column> columns) {
  for (std::size_t i = 0; i < std::min(cells.size(), columns.size()); ++i) {
    if (columns[i].field && !fits_shape(trim_cell(cells[i]), columns[i].shape)) return false;
  }
  return true;
}

}  // namespace shunt::sim
