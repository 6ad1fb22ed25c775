#pragma once

#include <memory>
#include <set>
#include <string>

#include "policy_core/learning/job_sizer.hpp"
#include "policy_core/routing/layout.hpp"

namespace shunt {

/// Orders waiting jobs by age.
struct Ticket {
  Seconds submit;
  std::uint64_t id;

  auto operator<=>(const Ticket&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// Where a waiting job stands, as last reported. JobReport describes most of the fields.
struct Position {
  PartitionSet listed;
  bool with_default = false;
  bool with_unknown = false;
  std::optional<Seconds> given_limit;
  Pending pending = Pending::turn;
  bool keeps_age = true;
  bool paused = false;
  bool exempt = false;  ///< It has gained a reservation or opted out, and may only be sent home.
  bool name_forbids_overflow = false;
  PartitionSet avoided;

  bool operator==(const Position&) const = default;
};

/// Waiting jobs that are alike in all that a revision depends on, so that a burst is judged once.
/// It owns a copy of their request.
class JobGroup {
 public:
  JobGroup(const JobRequest& request, const JobSize& size, const Position& position);
  JobGroup(const JobGroup&) = delete;
  JobGroup& operator=(const JobGroup&) = delete;
  ~JobGroup() = default;

  /// Two requests that differ only in when they were read are alike.
  bool holds(const JobRequest& request, const JobSize& size, const Position& position,
             Seconds now) const;
  /// Takes over what a later report of one of its jobs knows about the owner. True if that is news.
  bool refresh_owner(const JobRequest& request);
  /// Lets time pass for a job that could start at any moment.
  void advance_to(Seconds now);

  const JobRequest& request() const { return request_; }
  const JobSize& size() const { return size_; }
  const Position& position() const { return position_; }
  bool lists_home(const Layout& layout) const;
  /// Shunt thinks that its home cannot run it, yet it waits there and the scheduler does not
  /// object. An administrator can waive a limit for one job, and an update by Shunt would end that.
  bool is_excused_at_home(const Layout& layout) const;

  /// Worked out when first asked for, and again after forget_options().
  const Options& options(const Layout& layout) const;
  void forget_options() { options_.reset(); }

  std::set<Ticket> ready;                 ///< The jobs that may be revised now.
  std::size_t members = 0;                ///< All its jobs, ready or not.
  Seconds no_offers_until = -kUnlimited;  ///< One of its jobs has let an offer lapse.

 private:
  void keep_owner(const Submitter* owner);

  JobRequest request_;
  JobSize size_;
  Position position_;
  std::string user_;
  std::string name_;
  std::unique_ptr<JobNeeds> needs_;
  std::shared_ptr<const Submitter> owner_;
  mutable std::optional<Options> options_;
};

}  // namespace shunt
