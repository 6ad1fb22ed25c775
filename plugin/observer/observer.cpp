#include "plugin/observer/observer.hpp"

#include <future>
#include <utility>

namespace shunt::plugin {
namespace {

constexpr Seconds kUsualPause{0.1};
constexpr Seconds kStartingPause{0.02};

/// Unwinds a step that stop() has overtaken. Not a std::exception, so nothing on the way takes it.
struct Overtaken {};

/// Lets go of the observer's mutex during each call that may block.
class UnlockingController : public Controller {
 public:
  UnlockingController(std::unique_ptr<Controller> inner, std::mutex& mutex, const bool& stopped)
      : inner_(std::move(inner)), mutex_(mutex), stopped_(stopped) {}

  Seconds now() const override { return inner_->now(); }
  std::time_t partitions_stamp() const override { return inner_->partitions_stamp(); }
  std::optional<bool> has_partition(const std::string& name) const override {
    return inner_->has_partition(name);
  }
  void log_info(const std::string& line) override { inner_->log_info(line); }
  void log_error(const std::string& line) override { inner_->log_error(line); }
  bool is_backup() const override { return inner_->is_backup(); }

  bool is_outranked() override { return unlocked(&Controller::is_outranked); }
  bool is_listening() override { return unlocked(&Controller::is_listening); }
  ClusterReading read_cluster(const Cluster& configured) override {
    return unlocked(&Controller::read_cluster, configured);
  }
  std::vector<QueuedJob> read_jobs() override { return unlocked(&Controller::read_jobs); }
  std::vector<QueuedJob> read_job(const JobId& id) override {
    return unlocked(&Controller::read_job, id);
  }
  UpdateResult update_job(const JobUpdate& update) override {
    return unlocked(&Controller::update_job, update);
  }
  std::optional<UserId> find_user(const std::string& name) override {
    return unlocked(&Controller::find_user, name);
  }

 private:
  template <typename Value, typename... Arguments>
  Value unlocked(Value (Controller::*call)(const Arguments&...), const Arguments&... arguments) {
    std::packaged_task<Value()> task([&] { return (*inner_.*call)(arguments...); });
    mutex_.unlock();
    task();
    mutex_.lock();
    if (stopped_) throw Overtaken{};
    return task.get_future().get();
  }

  std::unique_ptr<Controller> inner_;
  std::mutex& mutex_;
  const bool& stopped_;
};

}  // namespace

Observer::Observer(Environment environment, std::unique_ptr<Controller> controller)
    : environment_(std::move(environment)),
      controller_(std::make_unique<UnlockingController>(std::move(controller), mutex_, stopped_)),
      gate_(*controller_),
      problems_(*controller_),
      leadership_(*controller_) {}

std::optional<Seconds> Observer::step() noexcept {
  const std::scoped_lock lock(mutex_);
  try {
    try {
      if (!stopped_) work();
    } catch (const std::exception& error) {
      problems_.mention(Topic::internal, std::string("internal error: ") + error.what());
    }
  } catch (...) {
    // Overtaken, or no memory even for the report. The next step starts afresh.
  }
  if (stopped_) return std::nullopt;
  return session_ && session_->is_starting() ? kStartingPause : kUsualPause;
}

void Observer::work() {
  const bool saving = session_ && session_->save_is_due();
  if (saving) leadership_.doubt();
  if (!leadership_.in_charge(gate_.submissions())) {
    if (session_) problems_.inform("standing by");
    // What it has learned is dropped: the newest state is on disk whenever it takes over again.
    gate_.publish(nullptr);
    session_.reset();
    return;
  }
  if (!session_) {
    if (controller_->is_backup()) problems_.inform("taking over");
    session_.emplace(environment_, *controller_, gate_, problems_);
  }
  if (saving) session_->save();
  session_->step();
}

void Observer::stop() noexcept {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(stopped_, true) || !session_) return;
  try {
    session_->close();
  } catch (...) {
    // The last periodic save stands.
  }
}

}  // namespace shunt::plugin
