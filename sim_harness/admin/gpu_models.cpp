#include "sim_harness/admin/gpu_models.hpp"

#include <algorithm>

#include "policy_core/eligibility/guests.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::site {
namespace {

std::set<std::string> features_beside_gpus(std::span<const NodeGroup> groups,
                                           const Partition& partition) {
  std::set<std::string> features;
  for (const std::size_t group : partition.groups) {
    const NodeHardware& hardware = groups[group].hardware;
    if (std::ranges::count(hardware.gres, "gpu", &Gres::name) == 0) continue;
    features.insert(hardware.features.begin(), hardware.features.end());
  }
  return features;
}

/// A program that was built for one maker's GPUs does not run on another's.
std::string_view maker_of(std::string_view type) {
  const std::string name = lower_case(type);
  const auto has = [&](std::string_view word) { return name.find(word) != std::string::npos; };
  const bool is_instinct =
      name.size() > 2 && name.starts_with("mi") && name[2] >= '0' && name[2] <= '9';
  if (is_instinct || has("amd") || has("instinct") || has("radeon")) return "AMD";
  return has("intel") || has("pvc") || has("gaudi") ? "Intel" : "NVIDIA";
}

/// The GPU's weight in TRESBillingWeights; zero if it has none.
double price_of_a_gpu(const Partition& partition, const std::string& type) {
  double price = 0;
  for (const auto& [resource, weight] : partition.terms.billing) {
    if (resource == "gres/gpu" || resource == "gres/gpu:" + lower_case(type)) price += weight;
  }
  return price;
}

}  // namespace

std::set<std::string> gpu_types_in(std::span<const NodeGroup> groups, const Partition& partition) {
  std::set<std::string> types;
  for (const std::size_t group : partition.groups) {
    for (const Gres& gres : groups[group].hardware.gres) {
      if (gres.name == "gpu") types.insert(gres.type);
    }
  }
  return types;
}

std::string other_gpu_model(std::span<const NodeGroup> groups, const Partition& home,
                            const Partition& other) {
  const std::set<std::string> own = gpu_types_in(groups, home);
  if (own.empty()) return "";
  const std::set<std::string> theirs = gpu_types_in(groups, other);
  for (const std::string& type : theirs) {
    if (!own.contains(type)) return type.empty() ? "gpu without a type" : type;
  }
  if (!theirs.contains("")) return "";
  const std::set<std::string> own_features = features_beside_gpus(groups, home);
  for (const std::string& feature : features_beside_gpus(groups, other)) {
    if (!own_features.contains(feature)) return "gpu with the feature " + feature;
  }
  return "";
}

std::set<std::string> plausible_stand_ins(std::span<const NodeGroup> groups, const Partition& home,
                                          const Partition& other) {
  const std::set<std::string> theirs = gpu_types_in(groups, other);
  std::set<std::string> types = gpu_types_in(groups, home);
  std::erase_if(types, [&](const std::string& type) {
    const auto could_serve = [&](const std::string& model) {
      const double price = price_of_a_gpu(other, model);
      return !model.empty() && !is_gpu_slice(model) && maker_of(model) == maker_of(type) &&
             (price == 0 || price >= price_of_a_gpu(home, type));
    };
    return type.empty() || is_gpu_slice(type) || theirs.empty() || theirs.contains(type) ||
           !std::ranges::all_of(theirs, could_serve);
  });
  return types;
}

}  // namespace shunt::site
