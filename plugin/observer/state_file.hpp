#pragma once

#include <string>
#include <string_view>

#include "plugin/observer/job_feed.hpp"

namespace shunt::plugin {

/// The content of state.json. docs/reference/files.md gives the format.
struct StateFile {
  FeedPosition position;
  std::string learned;  ///< From Router::save().
};

std::string encode_state_file(const StateFile& state);

/// Throws InputError for damage or a later version.
StateFile decode_state_file(std::string_view text);

}  // namespace shunt::plugin
