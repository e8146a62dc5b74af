#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace shadowline {

// U+00A0 in UTF-8.
constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

std::string lower(std::string_view text);
std::string upper(std::string_view text);
// Without white space at either end, no-break spaces included.
std::string trim(std::string_view text);
// At any of the separators. Empty pieces are dropped.
std::vector<std::string> split(std::string_view text, std::string_view separators);
inline bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

// Whether the first comes before the second if runs of digits count as numbers, as "stop9" does before "stop10".
bool precedes_naturally(std::string_view first, std::string_view second);

// With a point for each comma.
std::string with_decimal_points(std::string text);
// A finite number that fills the text. A leading + and the typographic minus are accepted.
std::optional<double> parse_number(std::string_view text);
// The numbers between the separators. Empty if any piece is not one.
std::vector<double> parse_numbers(std::string_view text, std::string_view separators);

// The candidate that `word` is probably a misspelling of.
std::optional<std::string> closest_word(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace shadowline
