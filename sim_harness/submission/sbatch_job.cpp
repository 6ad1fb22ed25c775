#include "sim_harness/submission/sbatch_job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <set>

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::site {
namespace {

std::optional<std::uint32_t> parse_sbatch_count(std::string_view text) {
  const std::uint32_t unit = text.ends_with('k') || text.ends_with('K') ? 1024 : 1;
  const auto count = parse_whole_number(text.substr(0, text.size() - (unit > 1 ? 1 : 0)));
  if (!count || *count == 0 || *count > INT32_MAX / unit) return std::nullopt;
  return static_cast<std::uint32_t>(*count) * unit;
}

/// Slurm counts whole minutes, and takes zero for no limit.
std::optional<Seconds> parse_sbatch_limit(std::string_view text) {
  const auto limit = parse_duration(text == "-1" ? "0" : text);
  if (!limit) return std::nullopt;
  return *limit == Seconds{0} ? kUnlimited : Seconds{60 * std::ceil(limit->count() / 60)};
}

/// The next time that the clock shows HH:MM, HH:MM:SS or one of Slurm's words for those.
std::optional<Seconds> parse_time_of_day(std::string text, Seconds now) {
  const std::map<std::string_view, const char*> words{{"midnight", "00:00"},  {"tomorrow", "00:00"},
                                                      {"elevenses", "11:00"}, {"noon", "12:00"},
                                                      {"fika", "15:00"},      {"teatime", "16:00"}};
  if (const auto word = words.find(text); word != words.end()) text = word->second;
  const auto unix_now = static_cast<std::time_t>(now.count());
  for (const char* form : {"%H:%M:%S", "%H:%M", "%I:%M%p", "%I%p"}) {
    std::tm parts{};
    localtime_r(&unix_now, &parts);
    parts.tm_min = parts.tm_sec = 0;
    const char* end = strptime(text.c_str(), form, &parts);
    if (end == nullptr || *end != '\0') continue;
    if (std::mktime(&parts) <= unix_now) ++parts.tm_mday;
    return Seconds{static_cast<double>(std::mktime(&parts))};
  }
  return std::nullopt;
}

/// now+2hours, a local date or a time of day. The result is Unix time.
std::optional<Seconds> parse_sbatch_instant(std::string_view text, Seconds now) {
  if (text.empty()) return std::nullopt;
  if (text == "now") return now;
  if (text.starts_with("now+")) {
    text.remove_prefix(4);
    const std::size_t unit = text.find_first_not_of("0123456789");
    const auto wait = parse_duration(unit == std::string_view::npos ? std::string(text) + 's'
                                                                    : text.substr(0, unit + 1));
    return wait ? std::optional(now + *wait) : std::nullopt;
  }
  const std::string date(text);
  for (const char* form :
       {"%Y-%m-%dT%H:%M:%S", "%Y-%m-%dT%H:%M", "%Y-%m-%d", "%m/%d/%y-%H:%M", "%m/%d/%y"}) {
    std::tm parts{};
    parts.tm_isdst = -1;
    const char* end = strptime(date.c_str(), form, &parts);
    if (end != nullptr && *end == '\0') return Seconds{static_cast<double>(std::mktime(&parts))};
  }
  return parse_time_of_day(lower_case(date), now);
}

class SbatchValues {
 public:
  explicit SbatchValues(const SbatchOptions& options) : options_(options) {}

  bool has(std::string_view name) const { return options_.values.contains(name); }
  std::string text(std::string_view name) const {
    const auto entry = options_.values.find(name);
    return entry != options_.values.end() ? entry->second : "";
  }

  /// Nothing if the option is absent.
  template <typename Parse>
  auto read(std::string_view name, std::string_view expected, Parse parse) const {
    if (!has(name)) return decltype(parse(text(name))){};
    if (auto value = parse(text(name))) return value;
    throw InputError(
        {}, 0, fmt::format("--{}: expected {}, found {}", name, expected, in_quotes(text(name))));
  }
  std::uint32_t count(std::string_view name) const {
    return read(name, "a positive whole number", parse_sbatch_count).value_or(0);
  }
  std::uint64_t megabytes(std::string_view name) const {
    return read(name, "a size such as 4G", parse_memory_mb).value_or(0);
  }
  std::optional<Seconds> limit(std::string_view name) const {
    return read(name, "a time such as 90, 2h or 1-12", parse_sbatch_limit);
  }
  std::optional<Seconds> instant(std::string_view name, Seconds now) const {
    return read(name, "now+2hours or 2030-01-31T18:00",
                [now](std::string_view text) { return parse_sbatch_instant(text, now); });
  }

 private:
  const SbatchOptions& options_;
};

/// As in --nodes=2,4,8 or --nodes=2-8:2.
bool lists_node_counts(const SbatchValues& values) {
  return values.text("nodes").find_first_of(",:") != std::string::npos;
}

void read_sbatch_nodes(const SbatchValues& values, JobNeeds& needs) {
  using Range = std::pair<std::uint32_t, std::uint32_t>;
  const auto parse_range = [](std::string_view text) {
    const auto least = parse_sbatch_count(text.substr(0, text.find('-')));
    const auto most = parse_sbatch_count(text.substr(text.find('-') + 1));
    return least && most >= least ? std::optional(Range(*least, *most)) : std::nullopt;
  };
  if (!lists_node_counts(values)) {
    std::tie(needs.min_nodes, needs.max_nodes) =
        values.read("nodes", "a number or a range such as 2-4", parse_range).value_or(Range());
  }
  if (values.has("resources")) needs.unverifiable = "--resources";
  // With a slash, either list is the name of a file.
  if (values.has("nodefile") ||
      (values.text("nodelist") + values.text("exclude")).find('/') != std::string::npos) {
    needs.unverifiable = "a file of node names";
    return;
  }
  needs.required_nodes = values.text("nodelist");
  needs.excluded_nodes = values.text("exclude");
  const auto expand = [](std::string_view list) { return expand_host_list(list); };
  if (const auto hosts = values.read("nodelist", "a host list such as n[1-4]", expand)) {
    const std::set distinct(hosts->begin(), hosts->end());
    needs.min_nodes = std::max(needs.min_nodes, static_cast<std::uint32_t>(distinct.size()));
  }
}

std::uint32_t sbatch_product(std::uint64_t left, std::uint64_t right) {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(
      std::max<std::uint64_t>(left, 1) * std::max<std::uint64_t>(right, 1), UINT32_MAX));
}

void read_sbatch_tasks(const SbatchValues& values, JobNeeds& needs) {
  needs.tasks = values.count("ntasks");
  needs.cpus_per_task = values.count("cpus-per-task");
  if (const auto tres = parse_tres(values.text("tres-per-task")); tres && tres->cpus > 0) {
    needs.cpus_per_task = sbatch_product(tres->cpus, 1);
  }
  needs.min_cpus_per_node = std::max(values.count("mincpus"), needs.cpus_per_task);
  needs.tasks_per_node = values.count("ntasks-per-node");
  needs.tasks_per_socket = values.count("ntasks-per-socket");
  needs.tasks_per_core = values.count("ntasks-per-core");
  needs.sockets_per_node = values.count("sockets-per-node");
  needs.cores_per_socket = values.count("cores-per-socket");
  needs.threads_per_core = values.count("threads-per-core");
  const std::string layout = values.text("extra-node-info");
  const auto parts = split(layout, ':');
  const std::array fields{&needs.sockets_per_node, &needs.cores_per_socket,
                          &needs.threads_per_core};
  for (std::size_t i = 0; i < std::min(parts.size(), fields.size()); ++i) {
    *fields[i] = parse_sbatch_count(parts[i]).value_or(*fields[i]);  // An asterisk means any.
  }
  const std::string hint = values.text("hint");
  if (hint == "nomultithread" || hint.ends_with("_bound")) needs.threads_per_core = 1;

  if (needs.tasks != 0) {
    needs.min_nodes = std::min(needs.min_nodes, needs.tasks);
    needs.max_nodes = std::min(needs.max_nodes, needs.tasks);
  } else if (needs.max_nodes > needs.min_nodes) {
    return;
  } else if (needs.tasks_per_node != 0) {
    needs.tasks = sbatch_product(needs.min_nodes, needs.tasks_per_node);
  } else if (needs.min_nodes != 0 &&
             (needs.sockets_per_node | needs.cores_per_socket | needs.threads_per_core) != 0) {
    needs.tasks = sbatch_product(sbatch_product(needs.min_nodes, needs.sockets_per_node),
                                 sbatch_product(needs.cores_per_socket, needs.threads_per_core));
  }
}

void read_sbatch_gres(const SbatchValues& values, JobNeeds& needs) {
  using Per = GresRequest::Per;
  const auto parse_gpus = [](const std::string& text) {
    std::string list;
    for (const std::string_view item : split(text, ',')) list += fmt::format("gpu:{},", item);
    return parse_gres_list(list);
  };
  const auto add = [&](const std::optional<std::vector<Gres>>& list, Per per) {
    for (const Gres& gres : list.value_or(std::vector<Gres>())) {
      if (gres.count == 0) continue;
      if (gres.name == "cpu" && per == Per::task) continue;  // Of --tres-per-task; not a GRES.
      needs.gres.push_back({gres, per});
    }
  };
  add(values.read("gres", "a list such as gpu:a100:2", parse_gres_list), Per::node);
  add(values.read("tres-per-task", "a list such as cpu=4,gres/gpu=1", parse_gres_list), Per::task);
  for (const auto& [name, per] :
       {std::pair("gpus", Per::job), std::pair("gpus-per-node", Per::node),
        std::pair("gpus-per-socket", Per::socket), std::pair("gpus-per-task", Per::task)}) {
    add(values.read(name, "a count such as 2 or a100:2", parse_gpus), per);
  }
  needs.cpus_per_gpu = values.count("cpus-per-gpu");
  needs.tasks_per_gpu = values.count("ntasks-per-gpu");
}

void read_sbatch_memory(const SbatchValues& values, JobNeeds& needs) {
  int options = 0;
  for (const auto& [name, field] : {std::pair("mem", &needs.memory_per_node_mb),
                                    std::pair("mem-per-cpu", &needs.memory_per_cpu_mb),
                                    std::pair("mem-per-gpu", &needs.memory_per_gpu_mb)}) {
    if (!values.has(name)) continue;
    if (++options > 1) {
      throw InputError({}, 0, "--mem, --mem-per-cpu and --mem-per-gpu exclude each other");
    }
    *field = values.megabytes(name);
    needs.all_memory = *field == 0;
  }
  needs.tmp_disk_mb = values.megabytes("tmp");
}

RequestOptions request_options_of(const SbatchOptions& options, const SbatchValues& values,
                                  Seconds now) {
  return {
      .reservation = !values.text("reservation").empty(),
      .heterogeneous = options.heterogeneous,
      // Slurm knows more ways to write a time. One that is not read here matters only beside a
      // coming reservation.
      .begin = parse_sbatch_instant(values.text("begin"), now),
      .deadline = values.instant("deadline", now),
      .held_or_dependent = values.has("hold") || !values.text("dependency").empty(),
      .requeue = values.has("requeue") || values.has("no-requeue")
                     ? std::optional(values.has("requeue"))
                     : std::nullopt,
      .specialises_cores = values.has("core-spec") || values.has("thread-spec"),
      .batch_features = values.has("batch"),
      .contiguous = values.has("contiguous"),
      .enforces_binding = values.text("gres-flags").find("enforce-binding") != std::string::npos,
      .lists_node_counts = lists_node_counts(values),
      .segment = values.has("segment"),
      .extra = values.has("extra"),
      .overcommit = values.has("overcommit"),
      .arbitrary_distribution = values.text("distribution").starts_with("arbitrary")};
}

std::string sbatch_job_name(const SbatchOptions& options, const SbatchValues& values) {
  if (values.has("job-name")) return values.text("job-name");
  if (values.has("wrap")) return "wrap";
  return options.script.empty() ? "sbatch" : options.script.substr(options.script.rfind('/') + 1);
}

}  // namespace

SbatchJob to_sbatch_job(const SbatchOptions& options, Seconds now) {
  const SbatchValues values(options);
  SbatchJob job{.comment = values.text("comment"),
                .name = sbatch_job_name(options, values),
                .wants_licenses = values.has("licenses"),
                .options = request_options_of(options, values, now),
                .clusters = values.text("clusters"),
                .prefer = values.text("prefer")};
  const std::string partitions = values.text("partition");
  for (const std::string_view name : split(partitions, ',')) {
    if (!name.empty()) job.partitions.emplace_back(name);
  }
  JobNeeds& needs = job.needs;
  needs.account = lower_case(values.text("account"));
  needs.qos = lower_case(values.text("qos"));
  needs.features = values.text("constraint");
  needs.exclusive = values.has("exclusive") &&
                    (values.text("exclusive").empty() || values.text("exclusive") == "exclusive");
  needs.interactive = options.command == SubmitCommand::interactive;
  read_sbatch_nodes(values, needs);
  read_sbatch_tasks(values, needs);
  read_sbatch_gres(values, needs);
  read_sbatch_memory(values, needs);

  job.request.time_limit = values.limit("time");
  needs.min_time = values.limit("time-min");
  job.request.array_tasks =
      values.read("array", "indices such as 1-100:2", count_array_tasks).value_or(1);
  job.request.cpus =
      values.has("overcommit") ? std::max(needs.min_nodes, 1U) : implied_cpus({.needs = &needs});
  return job;
}

void SbatchJob::finish(const Directory* directory, Seconds now) {
  RequestOptions all = options;
  all.clusters = clusters;
  all.prefer = prefer;
  request.comment = comment;
  request.name = name;
  finish_request(all, directory, now, request, needs);
}

}  // namespace shunt::site
