// Any bytes as slurm.conf or the output of scontrol, sacctmgr and sshare: they give a
// configuration, or an InputError.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "policy_core/support/input_error.hpp"
#include "sim_harness/admin/config_text.hpp"
#include "sim_harness/slurm/relative_limits.hpp"
#include "sim_harness/slurm/scheduler_text.hpp"
#include "sim_harness/slurm/unread_text.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace shunt::site;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  // What follows a form feed is the one file that can be included.
  const std::size_t end = std::min(bytes.find('\f'), size);
  SlurmRecords records([&](const std::string& path) {
    if (end == size) throw shunt::InputError(path, 0, "no such file");
    return std::string(bytes.substr(end + 1));
  });
  try {
    Accounting accounting;
    const std::string rest = accounting.read(bytes.substr(0, end), "slurm.conf");
    why_unread("slurm.conf", rest, records.read(rest, "slurm.conf"));
    const Site site = describe_site(records, accounting);
    if (site.partitions.empty()) return 0;  // As the command does.
    make_limits_absolute(site, accounting);
    scheduler_text(records, site, accounting);
    const std::vector<Advice> advice = advise(site);
    if (std::ranges::none_of(advice, &Advice::routed)) std::abort();
    config_text(site, advice, "slurm.conf");
    choices_text(advice, "slurm.conf", "cluster.yaml");
  } catch (const shunt::InputError&) {
    return 0;
  }
  return 0;
}
