#pragma once

#include <array>
#include <optional>

#include "sim_harness/audit/change.hpp"
#include "sim_harness/audit/design.hpp"
#include "sim_harness/replay/metrics/metric.hpp"

// What an audit measures. None of it is a judgement yet.
namespace shunt::audit {

inline constexpr std::array kAuditedMetrics{sim::Metric::slowdown, sim::Metric::mean_wait,
                                            sim::Metric::response};

/// Some of the jobs, and how they fared.
struct Group {
  std::string name;
  Sides<std::size_t> jobs;  ///< How many arrived in the counted part of a period.
  /// The waiting that accrued in a period, over the jobs that usually arrive in such a time. It
  /// does not matter when the waiting jobs arrived, whether they ever start, or how long they run.
  /// The typical figure leaves out each period's washout, and the overall one leaves out nothing.
  Figure waiting;
  /// The metrics in kAuditedMetrics, with each job in the period in which it arrived.
  sim::PerMetric<Figure> by_arrival;
};

/// What was submitted, per day.
struct Load {
  Change jobs;
  Change cpu_hours;
  Change gpu_hours;
};

/// What a shorter wait may have been paid with.
struct Costs {
  Figure run;            ///< The mean run time of the jobs that have ended.
  Figure never_started;  ///< Per thousand jobs: those cancelled while waiting, or waiting still.
  Change hours_lost_to_speed;  ///< Per day: longer runs on slower nodes, by the configured speeds.
  Change preempted_cpu_hours;  ///< Per day, by the period in which the run began.
};

struct GpuFigures {
  Group gpu_jobs;
  Group other_jobs;
  Change in_use;
  Change hours_used;  ///< GPU-hours per day.
  /// GPU-hours per day. It is set only if the cluster's GPUs are known, and no more than those were
  /// ever in use.
  std::optional<Change> idle_hours_while_waiting;
  double installed = 0;  ///< Zero if not known.
};

struct PeriodFigures {
  Total waiting;        ///< Its mean is the period's part in Group::waiting's typical figure.
  double slowdown = 0;  ///< Not a number if no job arrived.
};

struct Figures {
  Group all;
  Sides<double> p99_wait{NAN, NAN};
  Group largest;  ///< The 1% that use the most CPU time.
  std::vector<Group> by_size;
  std::vector<Group> by_partition;  ///< This and by_user have the group with the most jobs first.
  std::vector<Group> by_user;
  Load load;
  Costs costs;
  std::optional<GpuFigures> gpus;      ///< If any job asked for one.
  std::vector<PeriodFigures> periods;  ///< Parallel to the design's.
  double spilled = 0;  ///< The share of a trial's counted jobs that started after their period.
  /// Half of the CPU time went to jobs that ran this long or longer.
  double long_run = 0;
};

/// `cluster` tells how many GPUs there are, and may be empty.
Figures measure(const AuditLog& log, const Design& design, const Cluster& cluster);

/// The periods' waiting, by block.
Blocks waiting_by_block(const Design& design, std::span<const PeriodFigures> periods);

}  // namespace shunt::audit
