#pragma once

#include <slurm/slurm.h>

#include <memory>
#include <vector>

namespace shunt::plugin {

/// The items of one of Slurm's lists, whose type has changed its name between releases.
template <typename Item, typename SlurmList>
std::vector<const Item*> items_of(SlurmList* list) {
  std::vector<const Item*> items;
  if (list == nullptr) return items;
  auto* const first = slurm_list_iterator_create(list);
  const std::unique_ptr<std::remove_pointer_t<decltype(first)>,
                        decltype(&slurm_list_iterator_destroy)>
      iterator(first, slurm_list_iterator_destroy);
  while (const void* item = slurm_list_next(iterator.get())) {
    items.push_back(static_cast<const Item*>(item));
  }
  return items;
}

}  // namespace shunt::plugin
