#include "stereo/missed_range.h"

#include "core/statistics.h"
#include "stereo/islands.h"
#include "stereo/match_settings.h"
#include "stereo/search/pyramid.h"

namespace shadowline {

std::optional<MissedRange> find_missed_range(const MatchPair& pair, const SearchRange& range) {
  // Of the width, each way. With more, the images would hardly overlap.
  constexpr double kWidestDisparity = 0.6;
  // Chance matches make islands smaller than this share of the image, and less of a scene is not worth a word.
  constexpr double kLeastShare = 0.03;
  // In pixels: the error of an answer at half the size, and room to spare in the range that is advised.
  constexpr int kSlack = 2;
  // A share of the answers, which is left out at each end of that range.
  constexpr double kStrayShare = 0.002;
  // If less than this share of the answers lies inside, chance matches there outnumber the right ones.
  constexpr double kLeastShareInside = 0.05;

  const double widest = kWidestDisparity * pair[kLeft].grey.cols;
  PyramidLevel level{.pair = pair, .min_disparity = -widest, .max_disparity = widest};
  const int scale = level.needs_coarser() ? 2 : 1;
  if (scale > 1) level = level.halved();
  cv::Mat1f found = match_coarsely(level, Matcher::kSemiGlobal, coarse_costs({}))[kLeft];
  const double usable = cv::countNonZero(level.pair[kLeft].unusable == 0);
  remove_islands(found, cvCeil(kLeastShare * usable));

  std::vector<double> answers;
  for (const float disparity : found) {
    if (!std::isnan(disparity)) answers.push_back(scale * static_cast<double>(disparity));
  }
  const auto outside = static_cast<double>(std::count_if(answers.begin(), answers.end(), [&](double disparity) {
    return disparity < range.min_disparity - kSlack || disparity > range.max_disparity + kSlack;
  }));
  if (outside <= kLeastShare * usable) return std::nullopt;
  return MissedRange{.min_disparity = cvFloor(quantile(answers, kStrayShare)) - kSlack,
                     .max_disparity = cvCeil(quantile(answers, 1 - kStrayShare)) + kSlack,
                     .share_outside = outside / usable,
                     .only_chance_inside = outside > (1 - kLeastShareInside) * static_cast<double>(answers.size())};
}

}  // namespace shadowline
