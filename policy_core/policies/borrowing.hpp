#pragma once

#include "policy_core/policies/policy.hpp"

// The form of a policy that a site can run: it says where a job may start, and Slurm chooses late.
namespace shunt {

/// Idle CPUs in front of a queue are being gathered for a wider job, and are not on offer.
inline bool has_cpus_to_lend(const PartitionLoad& load) {
  return load.waiting_jobs <= 0 && load.idle_cpus > 0;
}

/// Gives a job the partitions that are its own, and lends it any other where it could start at
/// once: at submission, and after each poll while it waits.
class Borrowing : public Policy {
 public:
  Choice choose(const Situation& situation) const final;
  void revise(Review& review) const final;
  bool uses_load() const final { return true; }
  bool makes_offers() const final { return true; }

 protected:
  struct Own {
    PartitionSet partitions;  ///< Eligible ones, at least one.
    std::string_view reason;
  };

  virtual Own own(const Situation& situation) const = 0;
  /// Whether a partition that is not the job's own may be lent to it at all.
  virtual bool lends(const Situation& /*situation*/, PartitionIndex /*partition*/) const {
    return true;
  }
};

/// What a job owns besides the partition that the paper's policy chose for it.
enum class AlsoOwns : std::uint8_t {
  nothing,
  larger_intervals,
  activated,  ///< Those that have a share.
};

inline constexpr ParameterInfo kBorrow{
    "borrow", "true also lists partitions with room, and revises waiting jobs; recommended"};

/// Whether the parameters ask for the borrowing form.
bool borrows(const SettingReader& parameters);

std::unique_ptr<Policy> borrowing_form(std::unique_ptr<Policy> paper, AlsoOwns also);

/// A PolicyInfo::make for a policy that takes kBorrow.
template <typename P, AlsoOwns also>
std::unique_ptr<Policy> construct_either_form(const SettingReader& parameters,
                                              const Cluster& cluster) {
  auto paper = construct<P>(parameters, cluster);
  return borrows(parameters) ? borrowing_form(std::move(paper), also) : std::move(paper);
}

}  // namespace shunt
