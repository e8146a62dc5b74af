#include "io/text/units.h"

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
  // Further words, as in "metres above the areoid", are passed over.
  const std::vector<std::string> words = split(lower(name), " \t_-<>()[]\"'.,");
  const bool survey = std::find(words.begin(), words.end(), "us") != words.end();
  for (const std::string& word : words) {
    std::optional<double> metres;
    // "in" is also a word.
    if (kSymbols.contains(word) && (word != "in" || words.size() == 1)) metres = kSymbols.at(word);
    for (const auto& [start, length] : kWordStarts) {
      if (word.starts_with(start)) metres = length;
    }
    if (metres == kMetresPerFoot && survey) return kMetresPerSurveyFoot;
    if (metres) return metres;
  }
  return {};
}

}  // namespace shadowline
