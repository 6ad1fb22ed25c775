#include "policy_core/config/inventory_file.hpp"

#include <algorithm>
#include <filesystem>

#include "policy_core/config/cluster_entry.hpp"
#include "policy_core/config/yaml_tree.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/setting_reader.hpp"

namespace shunt {
namespace {

constexpr std::size_t kLargestInventoryBytes = 32U << 20U;
/// A Setting has a line but no file, so the inventory's lines count from beyond any real one.
constexpr std::size_t kInventoryLineBase = std::size_t{1} << 30U;

void mark_as_inventory(Setting& setting) {
  setting.line += kInventoryLineBase;
  std::ranges::for_each(setting.children, mark_as_inventory);
}

Setting* child_at(Setting& mapping, std::string_view key) {
  const auto child = std::ranges::find(mapping.children, key, &Setting::key);
  return child != mapping.children.end() ? &*child : nullptr;
}

void erase_key(Setting& mapping, std::string_view key) {
  std::erase_if(mapping.children, [&](const Setting& child) { return child.key == key; });
}

std::string entry_name(const Setting& entry) {
  const auto name = std::ranges::find(entry.children, "name", &Setting::key);
  return name != entry.children.end() ? name->text : "";
}

/// As when all the entries of a list are commented out.
bool has_no_value(const Setting& setting) {
  return setting.kind == Setting::Kind::text && setting.text.empty();
}

bool is_merged_by_name(const Setting& list) {
  const auto is_named = [](const Setting& entry) { return !entry_name(entry).empty(); };
  // Neither a user nor a reservation is told from the others by its name alone.
  return list.kind == Setting::Kind::list && list.key != "users" && list.key != "reservations" &&
         !list.children.empty() && std::ranges::all_of(list.children, is_named);
}

void lay_over(Setting& below, Setting above);

/// A name that `above` repeats is a further tier, which stands by itself.
void lay_entries_over(Setting& below, Setting above) {
  std::vector<bool> taken(below.children.size());
  for (Setting& entry : above.children) {
    const auto position = static_cast<std::size_t>(
        std::ranges::find(below.children, entry_name(entry), entry_name) - below.children.begin());
    if (position >= taken.size() || taken[position]) {
      below.children.push_back(std::move(entry));
      continue;
    }
    taken[position] = true;
    Setting& facts = below.children[position];
    // A partition either names node groups or describes its own nodes.
    if (child_at(entry, "cpus") != nullptr || child_at(entry, "nodes") != nullptr) {
      erase_key(facts, "node_groups");
    } else if (child_at(entry, "node_groups") != nullptr) {
      for (const std::string_view key : key_names({hardware_keys()})) erase_key(facts, key);
    }
    lay_over(facts, std::move(entry));
  }
}

void lay_over(Setting& below, Setting above) {
  below.line = above.line;
  if (is_merged_by_name(below) && has_no_value(above)) return;
  if (is_merged_by_name(below) && is_merged_by_name(above)) {
    return lay_entries_over(below, std::move(above));
  }
  // One policy's parameters mean nothing to another.
  if (below.kind != Setting::Kind::mapping || above.kind != below.kind || above.key == "policy") {
    below = std::move(above);
    return;
  }
  for (Setting& entry : above.children) {
    if (Setting* same = child_at(below, entry.key)) {
      lay_over(*same, std::move(entry));
    } else {
      below.children.push_back(std::move(entry));
    }
  }
}

/// The list in which shunt.yaml has a partition counts, so its facts are moved there.
void move_facts(Setting& inventory, std::string_view from, Setting& own, std::string_view to) {
  const Setting* listed = child_at(own, to);
  if (listed == nullptr || !is_merged_by_name(*listed)) return;
  if (child_at(inventory, to) == nullptr) inventory.children.push_back({.key = std::string(to)});
  Setting* source = child_at(inventory, from);
  Setting& target = *child_at(inventory, to);
  if (source == nullptr || !is_merged_by_name(*source)) return;
  if (has_no_value(target)) target.kind = Setting::Kind::list;
  for (const Setting& entry : listed->children) {
    const auto facts = std::ranges::find(source->children, entry_name(entry), entry_name);
    const bool is_there = std::ranges::count(target.children, entry_name(entry), entry_name) > 0;
    if (facts == source->children.end() && !is_there) {
      target.children.push_back(entry);
    } else if (facts != source->children.end()) {
      if (!is_there) target.children.push_back(std::move(*facts));
      source->children.erase(facts);
    }
  }
}

/// There is one default partition, so naming another takes that place from the inventory's.
void yield_default(Setting& inventory, const SettingReader& own) {
  const auto partitions = own.find("partitions");
  if (!partitions || !is_merged_by_name(partitions->setting())) return;
  const auto is_default = [](const SettingReader& entry) {
    const auto value = entry.find("default");
    return value && value->boolean();
  };
  if (std::ranges::none_of(partitions->list(), is_default)) return;
  for (Setting& list : inventory.children) {
    for (Setting& entry : list.children) erase_key(entry, "default");
  }
}

}  // namespace

std::string read_inventory(const std::string& path) {
  std::error_code error;
  if (const auto kind = std::filesystem::status(path, error); !error && !is_regular_file(kind)) {
    throw InputError(path, 0, "not a regular file");
  }
  return read_file(path, kLargestInventoryBytes);
}

std::string inventory_path(const std::string& config_file, const std::string& name) {
  return std::filesystem::path(config_file).parent_path() / name;
}

LayeredSettings::LayeredSettings(Setting own, const std::string& file,
                                 const InventoryReader& read) {
  const SettingReader reader(own, file);
  const auto name = reader.find("inventory");
  if (!name) {
    root_ = std::move(own);
    return;
  }
  inventory_file_ = inventory_path(file, name->text());
  std::string text;
  try {
    text = read(inventory_file_);
  } catch (const InputError& refusal) {
    name->fail(std::string(refusal.what()) + "; `shunt init --inventory FILE` writes it");
  }
  root_ = parse_yaml(text, inventory_file_);
  // Both are looked for in shunt.yaml alone, even while that is not valid.
  for (const std::string_view key : {"inventory", "state_dir"}) {
    if (const auto value = SettingReader(root_, inventory_file_).find(key)) {
      value->fail("belongs in shunt.yaml, not in its inventory");
    }
  }
  mark_as_inventory(root_);
  yield_default(root_, reader);
  move_facts(root_, "partitions", own, "other_partitions");
  move_facts(root_, "other_partitions", own, "partitions");
  lay_over(root_, std::move(own));
}

void LayeredSettings::drop_copied_limits() {
  const auto is_copied = [](const Setting& key) {
    return is_of_inventory(key.line) && (key.key == "max_time" || key.key == "default_time" ||
                                         key.key == "min_nodes" || key.key == "max_nodes");
  };
  for (Setting& list : root_.children) {
    for (Setting& entry : list.children) std::erase_if(entry.children, is_copied);
  }
}

bool LayeredSettings::is_of_inventory(std::size_t line) { return line > kInventoryLineBase; }

Error LayeredSettings::located(Error error) const {
  if (!is_of_inventory(error.line)) return error;
  return {inventory_file_, error.line - kInventoryLineBase, std::move(error.cause)};
}

}  // namespace shunt
