// What the Gate does in job_modify.

#include <algorithm>
#include <charconv>
#include <utility>

#include "plugin/callbacks/gate.hpp"
#include "plugin/notes/corrections.hpp"
#include "plugin/notes/placement.hpp"
#include "plugin/translation/slurm_string.hpp"

namespace shunt::plugin {
namespace {

Address address_of(const job_desc_msg_t& update) {
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 11, 0)
  Address address{update.step_id.job_id};
#else
  Address address{update.job_id};
#endif
  const std::string_view text = text_of(update.job_id_str);
  std::from_chars(text.data(), text.data() + text.size(), address.id);
  if (const std::size_t mark = text.find('_'); mark != std::string_view::npos)
    address.tasks = text.substr(mark + 1);
  return address;
}

bool is_privileged(UserId user, const ClusterView& view) {
  return user == 0 || (view.directory && user == view.directory->slurm_user);
}

bool may_edit_others(UserId user, const ClusterView& view) {
  const Accounts* accounts = view.directory ? view.directory->accounts.get() : nullptr;
  return is_privileged(user, view) ||
         (accounts != nullptr && std::ranges::binary_search(accounts->operators, user));
}

Placement correct(const ClusterView& view, const RoutedJob& routed, const job_desc_msg_t& update) {
  const auto note = find_note(routed.note);
  if (!note) return {};
  const std::string account = update.account != nullptr ? update.account : routed.account;
  const EditedJob job{
      *note, update.user_id, account,
      update.exc_nodes != nullptr ? std::string_view(update.exc_nodes) : routed.excluded_nodes};
  Placement correction;
  if (!text_of(update.partition).empty()) {
    correction = correct_move(view, job, update.partition);
  } else if (note->routed() && (update.account != nullptr || update.qos != nullptr)) {
    correction = correct_access(view, job);
  }
  const bool is_moved = !text_of(update.partition).empty() || !correction.partitions.empty();
  if (update.time_limit != NO_VAL && is_moved) {
    correction.limit_minutes.reset();
  } else if (update.time_limit != NO_VAL && note->routed() &&
             !is_privileged(update.user_id, view)) {
    // Slurm refuses a privileged user no limit, even for a job that has just started.
    correction = correct_limit(view, job, update.time_limit);
  }
  if (update.time_min != NO_VAL) correction.least_minutes.reset();
  if (update.qos != nullptr) correction.qos.reset();
  return correction;
}

}  // namespace

bool Gate::modify(job_desc_msg_t& update, UserId sender) noexcept {
  try {
    if (update.alloc_resp_port != kSentByShunt) {
      take_edit(update, sender);
      return true;
    }
    if (edits_.announced_is_overtaken()) return false;
    // Slurm refuses a new list for a job that has started, and with it the whole update. But it
    // skips a list that reads exactly like the job's own, and would then change a running job's
    // limit.
    if (!text_of(update.partition).empty())
      set_field(update.partition, std::string(update.partition) + ',');
  } catch (const std::exception& error) {
    note_failure(error.what());
    return update.alloc_resp_port != kSentByShunt;
  }
  return true;
}

void Gate::take_edit(job_desc_msg_t& update, UserId sender) {
  hide_auto(update);
  Edit edit{.address = address_of(update), .time = controller_.now()};
  // Slurm passes one request to the plugin once for each record of an array.
  const bool is_repeat = std::exchange(update.alloc_resp_port, kCorrected) == kCorrected;
  const auto routing = current_routing();
  const bool is_owner = sender == update.user_id;
  if (is_repeat || !routing || !routing->cluster ||
      !(is_owner || may_edit_others(sender, routing->cluster->view))) {
    return edits_.record(std::move(edit));
  }
  Placement correction = correction_for(routing->cluster->view, edit.address, update);
  // From an administrator, a corrected limit would exempt the job from MaxTime.
  if (!is_owner) correction = {.excluded_nodes = correction.excluded_nodes};
  edit.named = !text_of(update.partition).empty();
  edit.partitions = edit.named ? update.partition : correction.partitions;
  if (update.time_limit != NO_VAL) edit.asked_minutes = update.time_limit;
  edit.sent_minutes = correction.limit_minutes ? correction.limit_minutes : edit.asked_minutes;
  edits_.record(std::move(edit));
  write_placement(correction, update);
}

Placement Gate::correction_for(const ClusterView& view, const Address& address,
                               const job_desc_msg_t& update) {
  const bool matters = !text_of(update.partition).empty() || update.time_limit != NO_VAL ||
                       update.account != nullptr || update.qos != nullptr;
  if (!matters) return {};
  std::optional<Placement> agreed;
  for (const RoutedJob& job : routed_jobs_.candidates(address, update.user_id)) {
    Placement correction = correct(view, job, update);
    if (agreed && correction != *agreed) return {};
    agreed = std::move(correction);
  }
  if (!agreed) return {};
  return edits_.is_named(address) ? Placement{.excluded_nodes = agreed->excluded_nodes} : *agreed;
}

}  // namespace shunt::plugin
