#include "plugin/callbacks/auto_partition.hpp"

#include <algorithm>
#include <cstring>

#include "plugin/translation/slurm_string.hpp"

namespace shunt::plugin {
namespace {

std::string_view take_name(std::string_view& list) {
  const std::string_view name = list.substr(0, list.find(','));
  list.remove_prefix(std::min(name.size() + 1, list.size()));
  return name;
}

}  // namespace

bool lists_auto(const char* partitions) noexcept {
  for (std::string_view rest = text_of(partitions); !rest.empty();) {
    if (take_name(rest) == kAutoPartition) return true;
  }
  return false;
}

void drop_auto(char*& partitions) noexcept {
  char* end = partitions;
  for (std::string_view rest = text_of(partitions); !rest.empty();) {
    const std::string_view name = take_name(rest);
    if (name.empty() || name == kAutoPartition) continue;
    if (end != partitions) *end++ = ',';
    std::memmove(end, name.data(), name.size());
    end += name.size();
  }
  if (end == partitions) {
    clear_field(partitions);
  } else {
    *end = '\0';
  }
}

}  // namespace shunt::plugin
