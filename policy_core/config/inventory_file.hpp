#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "shunt/config.hpp"
#include "shunt/result.hpp"

// The file of generated facts that a shunt.yaml names with `inventory`.
namespace shunt {

/// Gives the content of the inventory at `path`, or throws InputError.
using InventoryReader = std::function<std::string(const std::string& path)>;

/// The usual reader. It takes only a regular file, because opening a pipe could block for ever.
std::string read_inventory(const std::string& path);

/// Where the limits of partitions come from, beside those in shunt.yaml itself.
enum class LimitsFrom : std::uint8_t {
  inventory,
  slurm,  ///< Unless the file says `observe: false`.
};

/// parse_config(), for a caller that has the inventory in memory or must know what was read.
Result<Config> parse_config(std::string_view yaml, const std::string& file,
                            const InventoryReader& read, LimitsFrom limits = LimitsFrom::inventory);

/// Where `inventory: name` in `config_file` points.
std::string inventory_path(const std::string& config_file, const std::string& name);

/// A shunt.yaml laid over its inventory, if it has one.
class LayeredSettings {
 public:
  /// Throws InputError.
  LayeredSettings(Setting own, const std::string& file, const InventoryReader& read);

  const Setting& root() const { return root_; }
  /// The plugin heeds the stricter of the file's limit and Slurm's. But one from the inventory is
  /// only an old copy of Slurm's, and would make a job's home seem unable to run it.
  void drop_copied_limits();
  /// Whether a line of root() is one of the inventory's.
  static bool is_of_inventory(std::size_t line);
  /// An error about root(), with the file and line that the setting came from.
  Error located(Error error) const;

 private:
  Setting root_;
  std::string inventory_file_;
};

}  // namespace shunt
