#include "io/text/units.h"

#include <charconv>
#include <map>

#include "io/text/strings.h"

namespace shadowline {

std::optional<double> metres_per_length_unit(std::string_view name) {
  constexpr double kMetresPerSurveyFoot = 1200.0 / 3937;
  static const std::map<std::string, double> kSymbols = {{"m", 1},
                                                         {"km", 1e3},
                                                         {"dm", 0.1},
                                                         {"cm", 0.01},
                                                         {"mm", 1e-3},
                                                         {"um", 1e-6},
                                                         {"ft", kMetresPerFoot},
                                                         {"ftus", kMetresPerSurveyFoot},
                                                         {"in", kMetresPerFoot / 12},
                                                         {"yd", 3 * kMetresPerFoot}};
  static const std::map<std::string, double> kWordStarts = {{"meter", 1},
                                                            {"metre", 1},
                                                            {"kilomet", 1e3},
                                                            {"decimet", 0.1},
                                                            {"centimet", 0.01},
                                                            {"millimet", 1e-3},
                                                            {"micromet", 1e-6},
                                                            {"foot", kMetresPerFoot},
                                                            {"feet", kMetresPerFoot},
                                                            {"inch", kMetresPerFoot / 12},
                                                            {"yard", 3 * kMetresPerFoot}};

  // It may start with a factor, as in "0.1 m".
  const std::string text = lower(trim(name));
  double factor = 1;
  const char* rest = text.data();
  if (std::isdigit(static_cast<unsigned char>(text[0])) != 0) {
    rest = std::from_chars(rest, rest + text.size(), factor).ptr;
  }
  // What is multiplied or divided, as in "m*100" or "m/s", is no plain length.
  const std::size_t first_letter = text.find_first_not_of("0123456789e.+-* ");
  if (factor == 0 || text.find_first_of("*/^", first_letter) != std::string::npos) return {};
  const std::vector<std::string> words = split(rest, " \t_-*<>()[]\"'.,");
  const bool survey = std::ranges::count(words, "us") + std::ranges::count(words, "survey") > 0;
  // Words around the unit, as in "NAVD88 feet" or "height in metres above the areoid", are passed over.
  for (const std::string& word : words) {
    if (word == "in" && words.size() > 1) continue;
    std::optional<double> metres;
    if (kSymbols.contains(word)) metres = kSymbols.at(word);
    for (const auto& [start, length] : kWordStarts) {
      if (word.starts_with(start)) metres = length;
    }
    if (!metres) continue;
    return factor * (metres == kMetresPerFoot && survey ? kMetresPerSurveyFoot : *metres);
  }
  return {};
}

}  // namespace shadowline
