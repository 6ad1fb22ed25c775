#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "shunt/config.hpp"
#include "shunt/decision.hpp"
#include "shunt/job.hpp"
#include "shunt/plan.hpp"
#include "shunt/result.hpp"

namespace shunt {

/// Routes jobs, and learns from polls.
///
/// Any number of threads may call route() and plan(); they do no I/O and no solving. One thread at
/// a time may call the rest, concurrently with those.
class Router {
 public:
  static Result<Router> create(const Config& config);

  Router(Router&&) noexcept;
  Router& operator=(Router&&) noexcept;
  ~Router();

  Decision route(const JobRequest& job, Seconds now);
  Plan plan() const;

  void observe(const Poll& poll);

  /// Everything learned, as JSON that every later release can restore.
  std::string save() const;
  /// On an error nothing changes.
  std::optional<Error> restore(std::string_view saved);

  class Core;
  /// For Shunt's own plugin and command: Core is not installed and may change.
  Core& core() const { return *core_; }

 private:
  explicit Router(std::unique_ptr<Core> core);

  std::unique_ptr<Core> core_;
};

}  // namespace shunt
