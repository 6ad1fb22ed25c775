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

/// Where a waiting job stands, as last reported.
struct Position {
  PartitionSet listed;
  bool with_default = false;
  std::optional<Seconds> given_limit;
  Pending pending = Pending::turn;
  bool keeps_age = true;
  bool exempt = false;  ///< It may only be sent home.
  /// Where the scheduler found it stuck although Shunt saw no obstacle.
  PartitionSet avoided;

  bool operator==(const Position&) const = default;
};

/// Waiting jobs that are alike in all that a revision depends on, so that a burst is judged once.
/// It owns a copy of their request.
class Lot {
 public:
  Lot(const JobRequest& request, const JobSize& size, const Position& position);
  Lot(const Lot&) = delete;
  Lot& operator=(const Lot&) = delete;
  ~Lot() = default;

  bool holds(const JobRequest& request, const JobSize& size, const Position& position) const;

  const JobRequest& request() const { return request_; }
  const JobSize& size() const { return size_; }
  const Position& position() const { return position_; }
  bool lists_home(const Layout& layout) const;

  /// Worked out when first asked for, and again after forget_options().
  const Options& options(const Layout& layout) const;
  void forget_options() { options_.reset(); }

  std::set<Ticket> ready;   ///< Its jobs, but for those that are set aside.
  std::size_t members = 0;  ///< With those.

 private:
  JobRequest request_;
  JobSize size_;
  Position position_;
  std::string user_;
  std::unique_ptr<const JobNeeds> needs_;
  std::shared_ptr<const Submitter> submitter_;
  mutable std::optional<Options> options_;
};

}  // namespace shunt
