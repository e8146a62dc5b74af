#include "io/text/strings.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace shadowline {
namespace {

// The Levenshtein distance, by Wagner and Fischer's table, of which one row is kept.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0];
    ++row[0];
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replacing = diagonal + (letter == b[j - 1] ? 0 : 1);
      const std::size_t deleting = row[j] + 1;
      const std::size_t inserting = row[j - 1] + 1;
      diagonal = row[j];
      row[j] = std::min({replacing, deleting, inserting});
    }
  }
  return row.back();
}

// The edit distance, but two letters that changed places count as one mistake.
std::size_t typing_mistakes(const std::string& typed, const std::string& meant) {
  const std::size_t distance = edit_distance(typed, meant);
  const bool swapped = distance == 2 && std::is_permutation(typed.begin(), typed.end(), meant.begin(), meant.end());
  return swapped ? 1 : distance;
}

}  // namespace

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& letter : result) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return result;
}

std::string upper(std::string_view text) {
  std::string result(text);
  for (char& letter : result) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  return result;
}

std::string trim(std::string_view text) {
  constexpr std::array<std::string_view, 5> kSpaces = {" ", "\t", "\n", "\r", kNoBreakSpace};
  std::size_t before = 0;
  while (text.size() != before) {
    before = text.size();
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return std::string(text);
}

std::vector<std::string> split(std::string_view text, std::string_view separators) {
  std::vector<std::string> pieces;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, start), text.size());
    if (end > start) pieces.emplace_back(text.substr(start, end - start));
    start = end + 1;
  }
  return pieces;
}

bool precedes_naturally(std::string_view first, std::string_view second) {
  // Numbers that are padded to one width sort as text does.
  const auto padded = [](std::string_view text) {
    constexpr std::size_t kWidth = 20;
    std::string result;
    for (std::size_t at = 0; at < text.size();) {
      const std::size_t digits = std::min(text.find_first_not_of("0123456789", at), text.size()) - at;
      if (digits > 0 && digits < kWidth) result.append(kWidth - digits, '0');
      const std::size_t taken = std::max<std::size_t>(digits, 1);
      result += lower(text.substr(at, taken));
      at += taken;
    }
    return result;
  };
  return std::pair(padded(first), first) < std::pair(padded(second), second);
}

std::string with_decimal_points(std::string text) {
  std::replace(text.begin(), text.end(), ',', '.');
  return text;
}

std::optional<double> parse_number(std::string_view text) {
  constexpr std::string_view kTypographicMinus = "\xE2\x88\x92";
  std::string digits = trim(text);
  if (digits.starts_with(kTypographicMinus)) digits.replace(0, kTypographicMinus.size(), 1, '-');
  const char* begin = digits.data() + (digits.starts_with('+') ? 1 : 0);
  const char* end = digits.data() + digits.size();
  double value = 0;
  const auto result = std::from_chars(begin, end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value)) return {};
  return value;
}

std::vector<double> parse_numbers(std::string_view text, std::string_view separators) {
  std::vector<double> numbers;
  for (const std::string& word : split(text, separators)) {
    const auto number = parse_number(word);
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

std::optional<std::string> closest_word(std::string_view word, const std::vector<std::string>& candidates) {
  // Two mistakes are allowed, but only one in a short word, which two would turn into almost any other.
  constexpr std::size_t kShortWordLetters = 3;
  // Bounds the work for a word that is really a run of garbage.
  constexpr std::size_t kLettersCompared = 100;
  const std::size_t most_mistakes = word.size() <= kShortWordLetters ? 1 : 2;
  const std::string typed = lower(word.substr(0, kLettersCompared));
  std::optional<std::string> closest;
  std::size_t fewest = 0;
  for (const std::string& candidate : candidates) {
    const std::size_t mistakes = typing_mistakes(typed, lower(candidate));
    if (mistakes <= most_mistakes && (!closest || mistakes < fewest)) {
      fewest = mistakes;
      closest = candidate;
    }
  }
  return closest;
}

}  // namespace shadowline
