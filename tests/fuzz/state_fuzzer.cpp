// What the plugin and the command read back: state.json, status.json, history.json and a job's
// comment.

#include <array>
#include <cstdlib>

#include "plugin/observer/state_file.hpp"
#include "policy_core/status/history.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/status/status.hpp"
#include "policy_core/support/input_error.hpp"
#include "shunt/router.hpp"

namespace {

using namespace shunt;

/// A state that is accepted must not stop routing, and what is then saved must load again.
void restore_and_route(std::string_view learned, const char* policy, SizeMeasure measure) {
  Config config{.policy = {policy}, .size = measure, .learning = {.min_jobs = 1}};
  add_partition(config.cluster, "a", 8);
  add_partition(config.cluster, "b", 4, 0.5);
  Router router = value_or_throw(Router::create(config));
  if (router.restore(learned)) return;
  const Seconds now{1.8e9};
  const JobRequest job{.time_limit = Seconds{600}, .user = "1000"};
  if (router.route(job, now).partitions.empty()) std::abort();
  const std::array reports{
      JobReport{1, JobPhase::finished, true, job, {0}, now, now, now + Seconds{60}}};
  router.observe({.time = now + Seconds{60}, .jobs = reports, .complete = true});
  if (router.route(job, now).partitions.empty() || router.restore(router.save())) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    plugin::decode_state_file(text);
  } catch (const InputError&) {
  }
  // No mutation gets past the checksum, so the learned part is also taken without it.
  constexpr std::string_view kBeforeLearned = "\"learned\":";
  if (const std::size_t start = text.find(kBeforeLearned); start != std::string_view::npos) {
    std::string_view learned = text.substr(start + kBeforeLearned.size());
    learned = learned.substr(0, learned.rfind('}'));
    restore_and_route(learned, "adaptive", SizeMeasure::estimate);
    for (const char* policy : {"sita-e", "min-max"}) {
      restore_and_route(learned, policy, SizeMeasure::time_limit);
    }
  }
  try {
    encode_status(decode_status(text, "status.json"));
  } catch (const InputError&) {
  }
  try {
    const History history = decode_history(text, "history.json");
    if (decode_history(encode_history(history), "").size() != history.size()) std::abort();
  } catch (const InputError&) {
  }
  if (const auto note = find_note(text)) with_note(text, *note);
  return 0;
}
