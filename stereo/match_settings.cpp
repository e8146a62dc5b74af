#include "stereo/match_settings.h"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

namespace shadowline {
namespace {

// One consistent choice of the numbers. `MatchSettings` and the types in it say what each trades against what.
struct Tuning {
  // Of `SgmCosts`.
  double gradient_cap;
  double step_penalty;
  double jump_penalty;
  double search_blur;
  double bland_share;
  double min_correlation;
  DetailBand band;
  // Of the Lucas-Kanade window, in pixels. It is wider than high, because a row spans more ground than a column.
  double fit_radius_x;
  double fit_radius_y;
  double fit_tolerance;
  double robust_contrast_share;
  double pixels_sharing_noise;
  // Of both Wiener filters' windows, and the relief that each expects, in pixels of disparity.
  double filter_tolerance;
  double middle_relief;
  double wide_relief;
  double removed_variance_share;
};

// Outlines matter most, so the band is narrow and little is smoothed. Chosen on the Middlebury and ETH3D pairs.
constexpr Tuning kCleanObjects{.gradient_cap = 10,
                               .step_penalty = 20,
                               .jump_penalty = 64,
                               .search_blur = 0,
                               .bland_share = 0.6,
                               .min_correlation = 0.15,
                               .band = {.narrow = 0.55, .wide = 1.5, .down = 0},
                               .fit_radius_x = 6,
                               .fit_radius_y = 2,
                               .fit_tolerance = 1,
                               .robust_contrast_share = 0.5,
                               .pixels_sharing_noise = 1,
                               .filter_tolerance = 0.8,
                               .middle_relief = 0.25,
                               .wide_relief = 0.4,
                               .removed_variance_share = 0.35};

// Rocks get a low penalty for jumps, and black shadows must correlate well. Chosen on the three rendered sites.
constexpr Tuning kCleanGround{.gradient_cap = 20,
                              .step_penalty = 20,
                              .jump_penalty = 46,
                              .search_blur = 0,
                              .bland_share = 2,
                              .min_correlation = 0.35,
                              .band = {.narrow = 0.4, .wide = 4, .down = 0.4},
                              .fit_radius_x = 7,
                              .fit_radius_y = 2,
                              .fit_tolerance = 1,
                              .robust_contrast_share = 0.9,
                              .pixels_sharing_noise = 1.4,
                              .filter_tolerance = 2,
                              .middle_relief = 0.07,
                              .wide_relief = 0.12,
                              .removed_variance_share = 0.35};

// Only broad texture rises above the noise, so the windows are wide, and the widest filter smooths most. Chosen on dim
// and on compressed copies of one site.
constexpr Tuning kNoisy{.gradient_cap = 11,
                        .step_penalty = 60,
                        .jump_penalty = 76,
                        .search_blur = 1.45,
                        .bland_share = 2,
                        .min_correlation = 0.15,
                        .band = {.narrow = 0.75, .wide = 16, .down = 0.3},
                        .fit_radius_x = 15,
                        .fit_radius_y = 3,
                        .fit_tolerance = 1.5,
                        .robust_contrast_share = 4,
                        .pixels_sharing_noise = 5,
                        .filter_tolerance = 0.9,
                        .middle_relief = 0.1,
                        .wide_relief = 0.05,
                        .removed_variance_share = 0.8};

// From 0 for images whose noise does not hinder matching, to 1 for those that need the widest windows.
double noisiness_of(double noise_ratio) {
  // Sharp frames in daylight stay below the first ratio. At the second, a third of the finest texture is noise.
  constexpr double kCleanRatio = 0.1;
  constexpr double kNoisyRatio = 0.55;
  return std::clamp((noise_ratio - kCleanRatio) / (kNoisyRatio - kCleanRatio), 0.0, 1.0);
}

// What the tunings' reliefs are multiplied by.
double relief_scale(const MatchScene& scene) {
  // The `ground_gain` at which they hold as they are, and the least that is believed.
  constexpr double kUsualGain = 0.15;
  constexpr double kLeastGain = 0.05;
  // Above 1, as fitted to the rendered sites: a head with more gain also resolves more relief.
  constexpr double kPower = 1.25;
  return scene.is_ground ? std::pow(std::max(scene.ground_gain, kLeastGain) / kUsualGain, kPower) : 1;
}

// The slopes are in pixels of disparity for each pixel. The ground's changes faster down the image than along it.
constexpr Window kFitSlopes{.slope_x = 0.05F, .slope_y = 0.2F};
// 29 × 9 and 61 × 17 pixels.
constexpr Window kMiddleWindow{
    .radius_x = 2, .radius_y = 2, .step_x = 7, .step_y = 2, .slope_x = 0.01F, .slope_y = 0.03F};
constexpr Window kWideWindow{
    .radius_x = 3, .radius_y = 2, .step_x = 10, .step_y = 4, .slope_x = 0.01F, .slope_y = 0.03F};

WienerOptions wiener_options(Window window, double tolerance, double relief) {
  window.tolerance = static_cast<float>(tolerance);
  return {.window = window, .relief = static_cast<float>(relief)};
}

}  // namespace

SgmCosts coarse_costs(const MatchScene& scene) {
  // A higher penalty for steps carries a surface further over bland parts, and loses more small rocks.
  constexpr SgmCosts kForGround{.gradient_cap = 20, .step = 26};
  constexpr SgmCosts kForObjects{.gradient_cap = 10, .step = 32};
  return scene.is_ground ? kForGround : kForObjects;
}

MatchSettings match_settings(const MatchScene& scene, double noise_ratio) {
  const Tuning& clean = scene.is_ground ? kCleanGround : kCleanObjects;
  const double noisiness = noisiness_of(noise_ratio);
  const auto mixed = [&](double Tuning::*number) { return std::lerp(clean.*number, kNoisy.*number, noisiness); };
  const auto mixed_band = [&](double DetailBand::*sigma) {
    return std::lerp(clean.band.*sigma, kNoisy.band.*sigma, noisiness);
  };

  MatchSettings settings{.search_blur = mixed(&Tuning::search_blur),
                         .bland_share = mixed(&Tuning::bland_share),
                         .min_correlation = static_cast<float>(mixed(&Tuning::min_correlation))};
  settings.costs.gradient_cap = cv::saturate_cast<std::uint8_t>(mixed(&Tuning::gradient_cap));
  settings.costs.step = cv::saturate_cast<std::uint8_t>(mixed(&Tuning::step_penalty));
  settings.costs.jump = cv::saturate_cast<std::uint8_t>(mixed(&Tuning::jump_penalty));

  RefineSettings& refine = settings.refine;
  refine.band = {.narrow = mixed_band(&DetailBand::narrow),
                 .wide = mixed_band(&DetailBand::wide),
                 .down = mixed_band(&DetailBand::down)};
  refine.fit.window = kFitSlopes;
  refine.fit.window.radius_x = cvRound(mixed(&Tuning::fit_radius_x));
  refine.fit.window.radius_y = cvRound(mixed(&Tuning::fit_radius_y));
  refine.fit.window.tolerance = static_cast<float>(mixed(&Tuning::fit_tolerance));
  refine.fit.robust_contrast_share = static_cast<float>(mixed(&Tuning::robust_contrast_share));
  refine.pixels_sharing_noise = static_cast<float>(mixed(&Tuning::pixels_sharing_noise));
  const double tolerance = mixed(&Tuning::filter_tolerance);
  const double scale = relief_scale(scene);
  refine.filters = {wiener_options(kMiddleWindow, tolerance, scale * mixed(&Tuning::middle_relief)),
                    wiener_options(kWideWindow, tolerance, scale * mixed(&Tuning::wide_relief))};
  refine.removed_variance_share = static_cast<float>(mixed(&Tuning::removed_variance_share));
  return settings;
}

}  // namespace shadowline
