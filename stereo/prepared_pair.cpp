#include "stereo/prepared_pair.h"

#include "core/flare.h"
#include "core/grid.h"
#include "stereo/appearance.h"
#include "stereo/row_alignment.h"
#include "stereo/search/bland_ground.h"
#include "stereo/search/shear.h"

namespace shadowline {
namespace {

MatchScene scene_of(const SearchRange& range, const std::vector<float>& shear) {
  MatchScene scene{.is_ground = !range.ground.empty()};
  for (std::size_t y = 1; y < shear.size(); ++y) {
    scene.ground_gain = std::max<double>(scene.ground_gain, std::abs(shear[y] - shear[y - 1]));
  }
  return scene;
}

// Lost data is black, and the filters would spread its edges into the usable pixels. So each row's last usable
// brightness is carried across it.
MatchPair with_lost_data_covered(MatchPair pair) {
  for (MatchImage& image : pair) {
    if (cv::countNonZero(image.unusable == kLostData) == 0) continue;
    image.grey = image.grey.clone();
    for (int y = 0; y < image.grey.rows; ++y) {
      const std::uint8_t* unusable = image.unusable[y];
      const std::uint8_t* first_usable = std::find(unusable, unusable + image.grey.cols, 0);
      int source = static_cast<int>(first_usable - unusable) % image.grey.cols;
      for (int x = 0; x < image.grey.cols; ++x) {
        if (unusable[x] == 0) source = x;
        if (unusable[x] == kLostData) image.grey(y, x) = image.grey(y, source);
      }
    }
  }
  return pair;
}

PreparedPair as_given(const MatchPair& pair, const SearchRange& range, const std::vector<float>& shear) {
  const float largest_shear = *std::max_element(shear.begin(), shear.end());
  return {.pair = pair,
          .level = {.pair = {pair[kLeft], sheared(pair[kRight], shear)},
                    .min_disparity = range.min_disparity - largest_shear,
                    .max_disparity = range.max_disparity}};
}

struct HalfSizeSearch {
  MatchPair half;
  LevelDisparities found;

  HalfSizeSearch(const PyramidLevel& full, Matcher matcher, const SgmCosts& costs) {
    const PyramidLevel level = full.halved();
    half = level.pair;
    found = match_coarsely(level, matcher, costs);
  }

  // Of the left image's usable pixels.
  double answered_share() const {
    const int usable = cv::countNonZero(half[kLeft].unusable == 0);
    return cv::countNonZero(known_mask(found[kLeft])) / std::max<double>(usable, 1);
  }
};

// Takes the pair without its broad shading, if it matches poorly as it is and clearly better so.
void remove_any_flare(const SearchRange& range, const std::vector<float>& shear, Matcher matcher, const SgmCosts& costs,
                      PreparedPair& prepared, HalfSizeSearch& search) {
  // Ordinary pairs answer more than this share, and are spared the second search.
  constexpr double kPoorShare = 0.6;
  // Removing the shading costs accuracy at outlines, so it must answer this share of the pixels more.
  constexpr double kClearGain = 0.15;
  if (search.answered_share() >= kPoorShare) return;
  MatchPair pair = prepared.pair;
  for (MatchImage& image : pair) image.grey = without_flare(image.grey);
  PreparedPair flare_free = as_given(pair, range, shear);
  HalfSizeSearch again(flare_free.level, matcher, costs);
  if (again.answered_share() < search.answered_share() + kClearGain) return;
  prepared = std::move(flare_free);
  search = std::move(again);
}

}  // namespace

PreparedPair prepare_pair(const MatchPair& pair, const SearchRange& range, const std::vector<float>& shear,
                          Matcher matcher) {
  const MatchScene scene = scene_of(range, shear);
  PreparedPair prepared = as_given(with_lost_data_covered(pair), range, shear);
  if (!prepared.level.needs_coarser()) {
    prepared.settings = match_settings(scene, /*noise_ratio=*/0);
    return prepared;
  }
  const SgmCosts costs = coarse_costs(scene);
  HalfSizeSearch search(prepared.level, matcher, costs);
  remove_any_flare(range, shear, matcher, costs, prepared, search);
  prepared.coarser = search.found;

  if (const std::optional<RowOffset> offset = measure_row_offset(search.half, search.found[kLeft])) {
    prepared.pair[kRight] = remove_row_offset(prepared.pair[kRight], *offset);
    prepared.level.pair[kRight] = sheared(prepared.pair[kRight], shear);
  }
  const Appearance appearance = measure_appearance(prepared.level.pair, search.found[kLeft]);
  prepared.pair = equalised(prepared.pair, appearance);
  prepared.level.pair = equalised(prepared.level.pair, appearance);
  prepared.settings = match_settings(scene, appearance.noise_ratio);
  prepared.bland_answers =
      answers_on_bland_ground(search.half[kLeft], search.found[kLeft], prepared.settings.bland_share);
  return prepared;
}

}  // namespace shadowline
