#include <fmt/core.h>

#include <memory>

#include "policy_core/support/text.hpp"
#include "sim_harness/cli/command.hpp"
#include "sim_harness/logs/generator/poisson_trace.hpp"
#include "sim_harness/logs/generator/realistic_trace.hpp"
#include "sim_harness/logs/generator/swf_writer.hpp"

namespace shunt::cli {
namespace {

constexpr std::string_view kRealisticSizes = "realistic";

struct GenerateArguments {
  std::string sizes{kRealisticSizes};
  std::uint64_t jobs = 10'000;
  std::uint64_t cpus = 256;
  std::uint64_t users = 100;
  std::optional<double> load;
  std::optional<double> rate;
  std::optional<double> batch;
  std::uint64_t seed = 1;
  std::string output = "-";
};

sim::Trace generate_trace(const GenerateArguments& arguments) {
  if (arguments.load && arguments.rate) throw UsageError("give --load or --rate, not both");
  const auto cpus = static_cast<std::uint32_t>(arguments.cpus);
  const auto users = static_cast<std::uint32_t>(arguments.users);
  const double load = arguments.load.value_or(sim::RealisticWorkload{}.load);
  if (arguments.sizes == kRealisticSizes) {
    if (arguments.batch) throw UsageError("--batch needs a distribution in --sizes");
    return sim::realistic_trace(
        {cpus, users, load, arguments.rate, arguments.jobs, arguments.seed});
  }
  const auto sizes = parse_distribution(arguments.sizes);
  if (!sizes) {
    throw UsageError(fmt::format("--sizes: cannot read {}; expected {}, {}",
                                 in_quotes(arguments.sizes), kRealisticSizes, kDistributionForms));
  }
  const double rate = arguments.rate.value_or(load * cpus / mean_of(*sizes));
  sim::Trace trace =
      sim::poisson_trace({*sizes, std::vector<double>(users, rate / users),
                          arguments.batch.value_or(1), arguments.jobs, arguments.seed});
  trace.machine_cpus = cpus;
  return trace;
}

void run_generate(const GenerateArguments& arguments) {
  const sim::Trace trace = generate_trace(arguments);
  AtomicFile file(arguments.output == "-" ? "/dev/stdout" : arguments.output);
  sim::write_swf(trace,
                 fmt::format("synthetic, from shunt generate with sizes {} and seed {}",
                             printable(arguments.sizes), arguments.seed),
                 file);
  file.commit();
}

}  // namespace

void define_generate(Command& command) {
  const auto arguments = std::make_shared<GenerateArguments>();
  command.option("--sizes", arguments->sizes, "The workload; see below")
      .value_name("DIST")
      .show_default();
  command.option("--jobs", arguments->jobs, "How many jobs")
      .between(1, 1e8)
      .value_name("N")
      .show_default();
  command.option("--cpus", arguments->cpus, "The machine's CPUs")
      .between(1, 1e8)
      .value_name("N")
      .show_default();
  command.option("--users", arguments->users, "How many users")
      .between(1, 1e6)
      .value_name("N")
      .show_default();
  command.option("--load", arguments->load, "The share of the CPUs kept busy; default: 0.75")
      .between(0.0001, 1000)
      .value_name("X");
  command.option("--rate", arguments->rate, "Jobs per second, in place of --load")
      .between(1e-9, 1e9)
      .value_name("PER_SECOND");
  command.option("--batch", arguments->batch, "The mean number of jobs that arrive together")
      .between(1, 1e6)
      .value_name("MEAN");
  command.option("--seed", arguments->seed, "The same seed gives the same log")
      .value_name("N")
      .show_default();
  command.option("--output", arguments->output, "Where to write; default: standard output")
      .value_name("FILE");
  command.footer(
      "Workloads, with times in seconds:\n"
      "  realistic          users, bursts, round and overstated limits, parallel jobs\n"
      "  const:X, exp:MEAN, h2:MEAN,CV, bpareto:K,P,ALPHA\n"
      "                     Poisson arrivals of one-CPU jobs whose limit is their run time");
  command.on_run([arguments] { run_generate(*arguments); });
}

}  // namespace shunt::cli
