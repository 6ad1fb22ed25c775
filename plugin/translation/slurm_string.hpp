#pragma once

#include <string>
#include <string_view>

// In every Slurm, but not in its public headers.
extern "C" {
char* slurm_xstrdup(const char* text);
void slurm_xfree(void** pointer);
}

namespace shunt::plugin {

/// Slurm's strings are null when unset.
inline std::string_view text_of(const char* field) { return field != nullptr ? field : ""; }

inline void clear_field(char*& field) { slurm_xfree(reinterpret_cast<void**>(&field)); }

/// Slurm frees the field later, so the copy comes from its allocator.
inline void set_field(char*& field, const std::string& text) {
  clear_field(field);
  field = slurm_xstrdup(text.c_str());
}

}  // namespace shunt::plugin
