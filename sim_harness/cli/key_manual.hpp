#pragma once

#include <string>

// The manual's descriptions of the keys of shunt.yaml, made from the tables that read them.
namespace shunt::cli {

/// The sections of shunt.yaml(5) on the keys.
std::string keys_man_sections();

/// docs/reference/configuration.md.
std::string keys_reference_page();

}  // namespace shunt::cli
