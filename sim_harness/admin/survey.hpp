#pragma once

#include <span>

#include "sim_harness/admin/advice.hpp"
#include "sim_harness/slurm/scheduler_text.hpp"

// Turns Slurm's description of a cluster into Shunt's files. Each function throws InputError.
namespace shunt::site {

/// slurm.conf, or the output of `scontrol show`, `sacctmgr -P show` or `sshare -P`.
struct SlurmText {
  std::string name;  ///< For messages. A slurm.conf's includes are looked for beside it.
  std::string content;
};

/// "-" is standard input.
SlurmText read_slurm_text(const std::string& path);

struct ClusterAnswers {
  std::vector<SlurmText> texts;  ///< Named so that each can be saved as a file.
  std::string source;            ///< "the running cluster", or else the local slurm.conf.
  std::vector<std::string> complaints;
};

/// Asks scontrol, and sacctmgr and sshare if there is accounting. Reservations and downtime reach
/// `days` back. Changes nothing.
ClusterAnswers ask_this_cluster(std::uint32_t days = 90);

/// A cluster, and how a first configuration should treat each of its partitions.
struct Survey {
  /// `from` says in messages and comments where the texts came from.
  Survey(std::span<const SlurmText> texts, std::string from);
  Survey(const Survey&) = delete;  // `advice` points into `site`.
  Survey& operator=(const Survey&) = delete;

  /// One shunt.yaml in shadow mode, with both facts and choices.
  std::string whole_file() const;
  /// The facts alone. It routes nowhere, so writing it again never changes where jobs may go.
  std::string inventory_file() const;
  /// The choices alone. `inventory` is the path of the facts, relative to this file.
  std::string short_file(std::string_view inventory) const;

  std::string source;
  Site site;
  std::vector<Advice> advice;
  SchedulerText scheduler;
};

}  // namespace shunt::site
