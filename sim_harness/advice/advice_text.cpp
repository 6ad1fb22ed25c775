#include "policy_core/support/text.hpp"
#include "sim_harness/advice/output.hpp"
#include "sim_harness/advice/sections.hpp"
#include "sim_harness/advice/wording.hpp"
#include "sim_harness/display/text_table.hpp"
#include "sim_harness/display/words.hpp"

namespace shunt::advice {
namespace {

class TerminalLayout : public Layout {
 public:
  void heading(std::string_view text) override {
    text_.append("\n").append(text).append("\n").append(text.size(), '-').append("\n");
  }
  void paragraph(std::string_view text) override { text_ += '\n' + sim::wrapped(text); }
  void bullets(const std::vector<std::string>& items) override {
    text_ += '\n';
    for (const std::string& item : items) text_ += sim::wrapped(item, "  - ");
  }
  void table(const Rows& rows) override {
    sim::TextTable aligned(rows.front());
    for (const auto& row : std::span(rows).subspan(1)) aligned.add_row(row);
    text_ += '\n' + aligned.render();
  }
  void code(std::string_view lines) override {
    text_ += '\n';
    for (const std::string_view line : split(trim(lines), '\n'))
      text_ += "    " + printable(line) + '\n';
  }

  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

}  // namespace

std::string advice_text(const Advice& advice) {
  TerminalLayout layout;
  write_causes(advice, layout);
  write_changes(advice, layout);
  write_method(advice, layout);
  return sim::wrapped(headline(advice)) + layout.text();
}

}  // namespace shunt::advice
