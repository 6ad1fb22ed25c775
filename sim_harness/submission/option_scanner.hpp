#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

// The options of sbatch, salloc and srun, for `shunt explain` and for a log's SubmitLine.
namespace shunt::site {

enum class SubmitCommand : std::uint8_t { batch, interactive };

/// For sbatch, salloc or srun, with or without a folder.
std::optional<SubmitCommand> submit_command_named(std::string_view word);

/// Without dashes.
std::vector<std::string_view> long_options_of(SubmitCommand command);

struct ScannedOption {
  enum class Fault : std::uint8_t { none, unknown, ambiguous, lacks_value };

  std::string_view name;  ///< The long one, in full and without dashes; as typed if not known.
  std::optional<std::string_view> value;
  Fault fault = Fault::none;
};

/// Reads options as Slurm's commands do: letters may be grouped, and long names shortened.
class OptionScanner {
 public:
  /// The words must outlive it and its results.
  OptionScanner(std::span<const std::string_view> words, SubmitCommand command)
      : words_(words), command_(command) {}

  /// Nothing at the end, or before a word that is no option.
  std::optional<ScannedOption> next();
  std::span<const std::string_view> rest() const { return words_; }
  /// There must be one.
  std::string_view take_word();

 private:
  std::span<const std::string_view> words_;
  SubmitCommand command_;
  std::string_view letters_;  ///< What is left of a group such as -Hpmain.
};

}  // namespace shunt::site
