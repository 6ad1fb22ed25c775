#pragma once

#include <string>
#include <vector>

// Parts of sentences.
namespace shunt::sim {

/// "40 seconds", "1 minute", "4.1 hours", "12 days".
std::string duration_in_words(double seconds);

/// "a", "a and b", "a, b and c".
std::string list_in_words(const std::vector<std::string>& items);

/// Breaks a paragraph at spaces to fit a terminal, and ends it with a newline. The first line
/// starts with `lead`, and the others with as many spaces. The text is made printable.
std::string wrapped(std::string_view text, std::string_view lead = {});

}  // namespace shunt::sim
