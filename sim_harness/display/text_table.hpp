#pragma once

#include <string>
#include <vector>

namespace shunt::sim {

/// Aligned columns for a terminal. Cells are made printable.
class TextTable {
 public:
  /// The first `text_columns` are aligned left and the rest right.
  explicit TextTable(std::vector<std::string> header, std::size_t text_columns = 1);

  void add_row(std::vector<std::string> cells);
  std::string render() const;

 private:
  std::vector<std::vector<std::string>> rows_;
  std::size_t text_columns_;
};

}  // namespace shunt::sim
