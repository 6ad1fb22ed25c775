#pragma once

#include <span>
#include <string>
#include <string_view>

#include "sim_harness/cli/command.hpp"

// Options that several subcommands have.
namespace shunt::cli {

/// Throws UsageError, with the nearest valid spelling, unless `word` is one of `known`.
void check_word(std::string_view option, std::string_view what, std::string_view word,
                std::span<const std::string_view> known);

/// Says at once, not after the work, if `output` cannot be written or is one of `inputs`.
void check_output(std::string_view option, const std::string& output,
                  std::span<const std::string> inputs);

/// Adds --threads. Without that option, `threads` keeps its value.
void add_threads_option(Command& command, std::uint64_t& threads);

}  // namespace shunt::cli
