#include "plugin/observer/site_writer.hpp"

#include <cstdio>

#include "policy_core/status/site_files.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::plugin {
namespace {

constexpr double kSitePausePerCost = 100;
constexpr mode_t kClusterFileMode = 0644;

bool same_owners(const Directory& one, const Directory& other) {
  return one.accounts == other.accounts && one.owner_rules == other.owner_rules &&
         one.groups == other.groups && one.tests_preference == other.tests_preference &&
         one.federated_as == other.federated_as;
}

}  // namespace

void SiteWriter::update(const StateFolder& folder, const ClusterView& view,
                        const Controller& clock) {
  try {
    if (folder.path() != folder_) {
      folder.create();
      *this = {};
      folder_ = folder.path();
    }
    const std::string owners_file = folder_ + '/' + std::string(kOwnersFileName);
    if (!view.directory) {
      if (!cluster_ || directory_) std::remove(owners_file.c_str());
      directory_.reset();
    } else if (const Seconds start = clock.now();
               timer_.due(start) && !(directory_ && same_owners(*directory_, *view.directory))) {
      const std::string text = encode_directory(*view.directory);
      timer_.set(start, kSitePausePerCost * (clock.now() - start));
      replace_file(owners_file, text, AtomicFile::kPrivate);
      directory_ = view.directory;
    }
    if (cluster_ != view.cluster) {
      replace_file(folder_ + '/' + std::string(kClusterFileName), encode_cluster(view.cluster),
                   kClusterFileMode);
      cluster_ = view.cluster;
    }
  } catch (const InputError&) {
    // The next update tries again.
  }
}

}  // namespace shunt::plugin
