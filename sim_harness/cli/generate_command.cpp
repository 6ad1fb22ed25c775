#include <fmt/core.h>

#include <filesystem>
#include <memory>

#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/admin/survey.hpp"
#include "sim_harness/cli/command.hpp"
#include "sim_harness/logs/generator/made_up_site.hpp"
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
  std::string site;
  std::string bottleneck;
  std::optional<double> days;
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

/// Accepts only an empty folder or an earlier made-up site, so that a slip cannot overwrite a real
/// cluster's slurm.conf.
void prepare_site_folder(const std::filesystem::path& folder, std::string_view slurm_conf) {
  std::error_code error;
  create_directories(folder, error);
  if (error) throw InputError(folder, 0, "cannot create it: " + error.message());
  const std::string_view mark = slurm_conf.substr(0, slurm_conf.find(" with seed"));
  if (std::filesystem::is_empty(folder, error) ||
      (exists(folder / "slurm.conf", error) &&
       site::read_slurm_text(folder / "slurm.conf").content.starts_with(mark))) {
    return;
  }
  throw InputError(folder, 0, "it has other files; --site needs a new or empty folder");
}

void generate_site(const GenerateArguments& arguments) {
  const GenerateArguments usual;
  if (arguments.load || arguments.rate || arguments.batch || arguments.sizes != usual.sizes ||
      arguments.jobs != usual.jobs || arguments.cpus != usual.cpus ||
      arguments.output != usual.output) {
    throw UsageError("--site goes only with --bottleneck, --days, --users and --seed");
  }
  sim::SiteRecipe recipe{.users = static_cast<std::uint32_t>(arguments.users),
                         .seed = arguments.seed};
  if (arguments.bottleneck == "limits") recipe.bottleneck = sim::SiteRecipe::Bottleneck::limits;
  if (arguments.days) recipe.days = static_cast<std::uint32_t>(*arguments.days);
  const sim::MadeUpSite made = sim::make_up_site(recipe);
  // The cluster has had no reservation and no downtime.
  const std::vector<site::SlurmText> texts{{"slurm.conf", made.slurm_conf},
                                           {"qos.txt", made.qos},
                                           {"assoc.txt", made.associations},
                                           {"reservation.txt", "Name|TimeStart|TimeEnd|NodeName\n"},
                                           {"event.txt", "NodeName|TimeStart|TimeEnd|State\n"}};
  const site::Survey survey(texts, "a made-up cluster");
  const std::filesystem::path folder = arguments.site;
  prepare_site_folder(folder, made.slurm_conf);
  for (const auto& [name, content] : texts) replace_file(folder / name, content);
  replace_file(folder / "jobs.txt", made.jobs);
  replace_file(folder / "cluster.yaml", survey.inventory_file());
  replace_file(folder / "shunt.yaml", survey.short_file("cluster.yaml"));
  fmt::print(stderr, "shunt: wrote a made-up site with {} jobs to {}\n",
             std::ranges::count(made.jobs, '\n') - 1, printable(arguments.site));
}

void run_generate(const GenerateArguments& arguments) {
  if (!arguments.site.empty()) return generate_site(arguments);
  if (arguments.days || !arguments.bottleneck.empty()) {
    throw UsageError("--days and --bottleneck need --site");
  }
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
  command
      .option("--site", arguments->site,
              "Write a whole cluster with GPUs into this folder; see below")
      .value_name("DIR");
  command
      .option("--bottleneck", arguments->bottleneck, "Why that cluster's jobs wait; default: gpus")
      .one_of({"gpus", "limits"});
  command.option("--days", arguments->days, "How many days that cluster's log covers; default: 90")
      .between(1, 3650)
      .value_name("N");
  command.footer(
      "Workloads, with times in seconds:\n"
      "  realistic          many users, bursts, overstated time limits, parallel jobs\n"
      "  const:X, exp:MEAN, h2:MEAN,CV, bpareto:K,P,ALPHA\n"
      "                     Poisson arrivals of one-CPU jobs whose limit is their run time\n\n"
      "--site writes slurm.conf, the accounting tables, a log (jobs.txt) and a shunt.yaml with its "
      "inventory. Under --bottleneck gpus, one of three GPU models has a long queue. Under limits, "
      "users wait at a per-user limit, and routing has nothing to gain.");
  command.on_run([arguments] { run_generate(*arguments); });
}

}  // namespace shunt::cli
