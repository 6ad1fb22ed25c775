// Any text is refused with an error, or gives a Router that can route.

#include <cstdlib>

#include "policy_core/config/inventory_file.hpp"
#include "policy_core/config/plugin_section.hpp"
#include "shunt/router.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace shunt;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  // What follows a form feed is the inventory, under whatever name.
  const std::size_t end = std::min(bytes.find('\f'), size);
  std::string inventory = "shunt.yaml";
  const auto config =
      parse_config(bytes.substr(0, end), "shunt.yaml", [&](const std::string& path) {
        inventory = path;
        return std::string(bytes.substr(std::min(end + 1, size)));
      });
  if (!config) {
    const Error& error = config.error();
    if (error.cause.empty() || (error.file != "shunt.yaml" && error.file != inventory))
      std::abort();
    return 0;
  }
  if (plugin_objection(*config)) return 0;
  auto router = Router::create(*config);
  if (!router) std::abort();  // `shunt check` would have passed what the plugin refuses.
  for (const Seconds limit : {Seconds{60}, Seconds{86400}, kUnlimited}) {
    const Decision decision = router->route({.cpus = 2, .time_limit = limit, .user = "1000"}, {});
    for (const PartitionIndex partition : decision.partitions) {
      if (partition >= config->cluster.partitions.size()) std::abort();
    }
    if (decision.time_limit && !(*decision.time_limit >= limit)) std::abort();
  }
  return 0;
}
