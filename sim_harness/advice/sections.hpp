#pragma once

#include "sim_harness/advice/advice.hpp"

namespace shunt::advice {

/// Lays out advice, for a terminal or as HTML. Every string is text.
class Layout {
 public:
  using Rows = std::vector<std::vector<std::string>>;

  virtual ~Layout() = default;

  virtual void heading(std::string_view text) = 0;
  virtual void paragraph(std::string_view text) = 0;
  virtual void bullets(const std::vector<std::string>& items) = 0;
  /// The first row is the heading, and the first column is not a figure.
  virtual void table(const Rows& rows) = 0;
  virtual void code(std::string_view lines) = 0;
};

void write_causes(const Advice& advice, Layout& layout);
void write_changes(const Advice& advice, Layout& layout);
/// How far the advice can be trusted.
void write_method(const Advice& advice, Layout& layout);

}  // namespace shunt::advice
