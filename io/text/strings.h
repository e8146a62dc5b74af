#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace shadowline {

std::string lower(std::string_view text);
std::string upper(std::string_view text);
// Without white space at either end, no-break spaces included.
std::string trim(std::string_view text);
// At any of the separators. Empty pieces are dropped.
std::vector<std::string> split(std::string_view text, std::string_view separators);
inline bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

// A finite number that fills the text. A leading + and the typographic minus are accepted.
std::optional<double> parse_number(std::string_view text);

// The candidate that `word` is probably a misspelling of.
std::optional<std::string> closest_word(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace shadowline
