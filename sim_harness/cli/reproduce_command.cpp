#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <thread>

#include "policy_core/support/files.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/cli/command.hpp"
#include "sim_harness/display/progress_bar.hpp"
#include "sim_harness/papers/findings_output.hpp"

namespace shunt::cli {
namespace {

struct ReproduceArguments {
  std::vector<std::string> papers;
  reproduce::Effort effort{.threads = std::max(1U, std::thread::hardware_concurrency())};
  bool full = false;
  std::size_t runs = 0;
  bool json = false;
  std::string report;
};

std::vector<reproduce::Reproduction> chosen_papers(const std::vector<std::string>& wanted) {
  std::vector<std::string_view> names;
  std::vector<reproduce::Reproduction> chosen;
  for (const reproduce::Paper& paper : reproduce::papers()) {
    names.push_back(paper.name);
    if (wanted.empty() || std::ranges::count(wanted, paper.name) > 0) chosen.push_back({&paper});
  }
  for (const std::string& name : wanted) {
    if (std::ranges::count(names, name) > 0) continue;
    throw UsageError(
        fmt::format("unknown paper {}; {}", in_quotes(name), spelling_hint(name, names)));
  }
  return chosen;
}

void run_reproduce(const ReproduceArguments& arguments) {
  if (arguments.full && arguments.effort.quick)
    throw UsageError("give --quick or --full, not both");
  std::vector<reproduce::Reproduction> results = chosen_papers(arguments.papers);
  std::optional<AtomicFile> page;  // Opened first, so that a bad path costs no simulation.
  if (!arguments.report.empty()) page.emplace(arguments.report);

  reproduce::Effort effort = arguments.effort;
  effort.quick = !arguments.full;
  if (arguments.runs > 0) effort.runs = arguments.runs;
  for (reproduce::Reproduction& result : results) {
    sim::ProgressBar progress;
    reproduce::Effort watched = effort;
    watched.progress = [&](double done) { progress.update(result.paper->name, done); };
    result.findings = result.paper->reproduce(watched);
  }
  fmt::print("{}", arguments.json ? findings_json(results, effort) : findings_text(results));
  if (page) {
    page->write(findings_page(results, effort));
    page->commit();
  } else if (!arguments.json) {
    fmt::print(stderr, "shunt: --report FILE.html draws the figures\n");
  }
  if (const std::size_t regressions = count_regressions(results); regressions > 0) {
    throw std::runtime_error(fmt::format("claims that differ unexpectedly: {}", regressions));
  }
}

}  // namespace

void define_reproduce(Command& command) {
  const auto arguments = std::make_shared<ReproduceArguments>();
  command.option("PAPER", arguments->papers, "Which to check; default: all").value_name("NAME");
  command.flag("--quick", arguments->effort.quick, "Short simulations, in seconds (the default)");
  command.flag("--full", arguments->full, "Long simulations, in minutes");
  command.option("--runs", arguments->runs, "Independent runs of each simulation")
      .between(2, 100'000)
      .value_name("N");
  command.option("--seed", arguments->effort.seed, "Seed of the simulations")
      .value_name("N")
      .show_default();
  command
      .option("--threads", arguments->effort.threads,
              "Simulations to run at once; by default, one per core")
      .between(1, 1024)
      .value_name("N");
  command.flag("--json", arguments->json, "Print the claims as JSON");
  command.option("--report", arguments->report, "Draw the figures into one HTML page")
      .value_name("FILE");
  std::string help = "Papers:\n";
  for (const reproduce::Paper& paper : reproduce::papers()) {
    help += fmt::format("  {:<24}{}\n", paper.name, paper.title);
  }
  command.footer(help +
                 "\nEach claim of a paper gets one of four results: it agrees, it is too noisy to "
                 "tell, it is an error in the paper, or it is unexplained. The exit status is 1 if "
                 "a claim differs in a way that is not already known.");
  command.on_run([arguments] { run_reproduce(*arguments); });
}

}  // namespace shunt::cli
