#include "sim_harness/papers/findings_output.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "sim_harness/display/html.hpp"
#include "sim_harness/display/text_table.hpp"

namespace shunt::reproduce {
namespace {

using Rows = std::vector<std::vector<std::string>>;

struct VerdictWords {
  std::string_view key;    ///< In JSON, as `outcome`.
  std::string_view words;  ///< Of one claim.
  std::string_view tally;  ///< Of several.
};

/// In the order of Agreement.
constexpr std::array<VerdictWords, 4> kVerdictWords{{
    {"agrees", "agrees", "agree"},
    {"too_noisy", "too noisy to tell", "too noisy to tell"},
    {"paper_errs", "the paper errs", "where the paper errs"},
    {"unexplained", "unexplained", "unexplained"},
}};

const VerdictWords& words_for(const Claim& claim) {
  return kVerdictWords.at(static_cast<std::size_t>(claim.verdict));
}

std::string interval_text(const Estimate& ours) {
  if (!ours.half_width) return "";
  if (ours.logarithmic) return fmt::format("{:.3g} to {:.3g}", ours.low(), ours.high());
  return fmt::format("+-{:.2g}", *ours.half_width);
}

/// The claims as rows under a heading. Notes are numbered, since several claims may share one.
struct ClaimTable {
  explicit ClaimTable(const Findings& findings) {
    for (const Claim& claim : findings.claims) {
      std::string verdict(words_for(claim).words);
      if (claim.regression) verdict += ": REGRESSION";
      if (!claim.note.empty()) verdict += fmt::format(" [{}]", number_of(claim.note));
      rows.push_back({claim.source + ": " + claim.statement, claim.paper,
                      format_number(claim.ours.value), interval_text(claim.ours), verdict});
    }
    for (std::size_t i = 0; i < notes.size(); ++i)
      notes[i] = fmt::format("[{}] {}", i + 1, notes[i]);
    notes.insert(notes.end(), findings.remarks.begin(), findings.remarks.end());
  }

  std::size_t number_of(const std::string& note) {
    const auto position = static_cast<std::size_t>(std::ranges::find(notes, note) - notes.begin());
    if (position == notes.size()) notes.push_back(note);
    return position + 1;
  }

  Rows rows{{"claim", "paper", "ours", "95% interval", "verdict"}};
  std::vector<std::string> notes;
};

template <typename Test>
std::size_t count_claims(std::span<const Reproduction> reproductions, Test test) {
  std::size_t count = 0;
  for (const Reproduction& one : reproductions) {
    count += std::ranges::count_if(one.findings.claims, test);
  }
  return count;
}

std::size_t count_sorted_as(std::span<const Reproduction> reproductions, const VerdictWords& kind) {
  return count_claims(reproductions, [&](const Claim& c) { return &words_for(c) == &kind; });
}

std::string tally(std::span<const Reproduction> reproductions) {
  std::string text =
      fmt::format("{} claims", count_claims(reproductions, [](const Claim&) { return true; }));
  for (const VerdictWords& kind : kVerdictWords) {
    text += fmt::format("{} {} {}", &kind == kVerdictWords.data() ? ':' : ',',
                        count_sorted_as(reproductions, kind), kind.tally);
  }
  const std::size_t regressions = count_regressions(reproductions);
  return text + (regressions > 0 ? fmt::format(". Regressions: {}.", regressions) : ".");
}

/// Breaks at spaces, and indents the lines after the first.
std::string wrapped(std::string text) {
  constexpr std::size_t kWidth = 100;
  for (std::size_t line = 0; text.size() - line > kWidth;) {
    const std::size_t space = text.rfind(' ', line + kWidth);
    if (space == std::string::npos || space <= line + 2) break;
    text.replace(space, 1, "\n  ");
    line = space + 1;
  }
  return text + '\n';
}

nlohmann::ordered_json claim_json(const Claim& claim) {
  nlohmann::ordered_json json{{"source", claim.source},
                              {"claim", claim.statement},
                              {"paper", claim.paper},
                              {"paper_value", nullptr},
                              {"ours", claim.ours.value},
                              {"interval", nullptr},
                              {"verdict", claim.differs() ? "differs" : words_for(claim).words},
                              {"outcome", words_for(claim).key},
                              {"regression", claim.regression},
                              {"note", claim.note}};
  if (claim.paper_value) json["paper_value"] = *claim.paper_value;
  if (claim.ours.half_width) json["interval"] = {claim.ours.low(), claim.ours.high()};
  return json;
}

}  // namespace

std::size_t count_regressions(std::span<const Reproduction> reproductions) {
  return count_claims(reproductions, [](const Claim& claim) { return claim.regression; });
}

std::string findings_text(std::span<const Reproduction> reproductions) {
  std::string text;
  for (const auto& [paper, findings] : reproductions) {
    const ClaimTable claims(findings);
    sim::TextTable table(claims.rows.front());
    for (std::size_t i = 1; i < claims.rows.size(); ++i) table.add_row(claims.rows[i]);
    text += fmt::format("{}: {}\n\n{}\n", paper->name, paper->title, table.render());
    for (const std::string& note : claims.notes) text += wrapped(note);
    text += '\n';
  }
  return text + tally(reproductions) + '\n';
}

std::string findings_json(std::span<const Reproduction> reproductions, const Effort& effort) {
  using Json = nlohmann::ordered_json;
  Json all = Json::array();
  for (const auto& [paper, findings] : reproductions) {
    Json claims = Json::array();
    for (const Claim& claim : findings.claims) claims.push_back(claim_json(claim));
    all.push_back({{"name", paper->name},
                   {"title", paper->title},
                   {"claims", std::move(claims)},
                   {"remarks", findings.remarks}});
  }
  Json outcomes;
  for (const VerdictWords& kind : kVerdictWords) {
    outcomes[std::string(kind.key)] = count_sorted_as(reproductions, kind);
  }
  const Json json{{"effort", effort.pick("quick", "full")},
                  {"seed", effort.seed},
                  {"regressions", count_regressions(reproductions)},
                  {"outcomes", std::move(outcomes)},
                  {"papers", std::move(all)}};
  return json.dump(2) + '\n';
}

std::string findings_page(std::span<const Reproduction> reproductions, const Effort& effort) {
  using charts::element;
  const std::string title = "Published results, reproduced by Shunt";
  std::string html =
      element("h1", title) + element("p", tally(reproductions)) +
      element("p",
              fmt::format("The {} form, with seed {}. Error bars are 95% confidence intervals.",
                          effort.pick("quick", "full"), effort.seed));
  for (const auto& [paper, findings] : reproductions) {
    const ClaimTable claims(findings);
    std::string figures;
    for (const std::string& figure : findings.figures) figures += figure;
    html +=
        element("h2", paper->title) + charts::side_by_side(figures) + charts::table(claims.rows);
    for (const std::string& note : claims.notes) html += element("p", note);
  }
  return charts::page(title, html);
}

}  // namespace shunt::reproduce
