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

bool has_an_instant(const Cells& cells, std::span<const Column> columns) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (columns[i].shape != Shape::instant) continue;
    if (cells[i].find_first_of("0123456789") != std::string_view::npos) return true;
  }
  return false;
}

}  // namespace shunt::sim
