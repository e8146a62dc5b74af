#include "calib/result/checks.h"

#include "calib/evidence/lone_pairs.h"
#include "calib/model/head_model.h"
#include "core/error.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// On median residuals, in pixels. Those between views are the larger, because they include a range's error.
struct ResidualLimits {
  double between_eyes = 0;
  double between_views = 0;
};

// Judgements. A poor fit leaves several times what good cameras do. With a useless one, most rows are a whole pixel
// apart, and matching along them fails.
constexpr ResidualLimits kPoorFit{.between_eyes = 0.4, .between_views = 0.7};
constexpr ResidualLimits kUselessFit{.between_eyes = 1, .between_views = 2.5};

bool residuals_within(const Calibration& result, const ResidualLimits& limits) {
  return result.epipolar_after <= limits.between_eyes && result.reprojection_after <= limits.between_views;
}

// Whether a shared parameter has moved further than any landing or cooling takes it.
bool is_implausible(const Bundle& bundle, Eigen::Index index) {
  constexpr double kMostPriorSigmas = 5;
  return std::abs(bundle.values[index]) > kMostPriorSigmas * bundle.model.shared[index].prior_sigma;
}

bool has_implausible_parameter(const Bundle& bundle) {
  for (Eigen::Index i = 0; i < bundle.shared_count(); ++i) {
    if (is_implausible(bundle, i)) return true;
  }
  return false;
}

const char* advice(const Survey& survey) {
  if (!survey.head) return "Check the labels";
  // One pair says too little of the lenses to refine them.
  return survey.views.size() == 1 ? "Check both lenses in the site file, or calibrate them again with a target"
                                  : "Check both lenses in the site file, or try --refine-lenses";
}

std::string residuals_text(const Calibration& result) {
  std::string text = fmt::format("the best fit leaves an epipolar error of {:.2f} px", result.epipolar_after);
  if (result.reprojection_after > 0) {
    text += fmt::format(" and a reprojection error of {:.2f} px between views", result.reprojection_after);
  }
  return text;
}

void require_usable_fit(const Bundle& bundle, bool converged, const Calibration& result) {
  // Implausible values are believed only if they fit well.
  if (!residuals_within(result, has_implausible_parameter(bundle) ? kPoorFit : kUselessFit)) {
    throw NoAnswer("calibration failed: {}. {}", residuals_text(result), advice(bundle.survey));
  }
  if (!converged) throw NoAnswer("calibration failed: the adjustment does not settle. {}", advice(bundle.survey));
}

void warn_of_poor_fit(const Survey& survey, Calibration& result) {
  if (!residuals_within(result, kPoorFit)) {
    result.warnings.push_back(
        fmt::format("{}, so the map may be worse than its sigma says. {}", residuals_text(result), advice(survey)));
  }
  const ModelFit& fit = result.fit.value();
  if (fit.fits) return;
  result.warnings.push_back(
      fmt::format("the camera model does not fit: the residuals make a pattern of {:.2f} px across the frame, and are "
                  "{:.1f} times the matches' own noise. Sigma is widened, and the report plots them. {}",
                  fit.pattern, fit.noise_ratio, advice(survey)));
}

void warn_of_implausible_lenses(const Bundle& bundle, Calibration& result) {
  std::vector<std::string> far_off;
  for (const Eigen::Index i : bundle.model.shared_in(Parameter::Group::kLens)) {
    if (is_implausible(bundle, i)) far_off.push_back(bundle.model.shared[i].name);
  }
  if (far_off.empty()) return;
  result.warnings.push_back(
      fmt::format("the images put {} far beyond the lens's tolerance, and their values are used. {}",
                  fmt::join(far_off, ", "), advice(bundle.survey)));
}

void warn_of_many_misfiled_views(const Survey& survey, Calibration& result) {
  // Slips in the list of views explain a couple, or one view in three. More have a common cause.
  constexpr std::ptrdiff_t kMostSlips = 2;
  constexpr std::ptrdiff_t kViewsPerSlip = 3;
  const auto misfiled = std::count_if(result.views.begin(), result.views.end(), [](const auto& view) {
    return std::hypot(view.second.pan_error, view.second.tilt_error) > kLargestEncoderError;
  });
  if (misfiled <= std::max(kMostSlips, std::ssize(result.views) / kViewsPerSlip)) return;
  result.warnings.push_back(fmt::format(
      "{} views disagree with their angles, which is what a wrong focal length does. {}", misfiled, advice(survey)));
}

// How far below the cameras the matched ground is, over how far it is expected. Empty if no view looks down.
std::optional<double> ground_depth_ratio(const Bundle& bundle) {
  // A median needs only a sample.
  constexpr std::size_t kTrackStride = 10;
  // The sine of the least depression at which a little slope of the ground does not matter.
  constexpr double kLeastDescent = 0.3;
  const Plane ground = bundle.survey.ground_in_map();
  const std::vector<StereoCameras> all_cameras = bundle.all_cameras();
  std::vector<double> ratios;
  for (std::size_t i = 0; i < bundle.tracks.size(); i += kTrackStride) {
    const Track& track = bundle.tracks[i];
    const StereoCameras& cameras = all_cameras[track[kLeft].view];
    const Pose& map_from_left = cameras[kLeft].map_from_camera;
    const double descent = -ground.normal.dot(map_from_left.rotation * track[kLeft].bearing);
    if (!(descent > kLeastDescent)) continue;
    const double depth = descent / inverse_range(track, cameras.left_from_right());
    const double expected_depth = ground.normal.dot(map_from_left.translation) - ground.offset;
    ratios.push_back(depth / expected_depth);
  }
  if (ratios.empty()) return {};
  return median(ratios);
}

// Images cannot show the scale, so where the ground comes out is the only check on the baseline.
void warn_of_wrong_scale(const Bundle& bundle, Calibration& result) {
  // Relief explains less than this, and a baseline that is halved or doubled gives more.
  constexpr double kShallowestRatio = 0.6;
  constexpr double kDeepestRatio = 1.6;
  const std::optional<double> ratio = ground_depth_ratio(bundle);
  if (ratio && (*ratio < kShallowestRatio || *ratio > kDeepestRatio)) {
    result.warnings.push_back(
        fmt::format("the ground is {:.2g} times as far below the cameras as the site file has it: check the baseline "
                    "and the height, or give vehicle.ground_height",
                    *ratio));
  }
}

}  // namespace

void require_links_to_survive(const Bundle& bundle, const ModelFit& fit) {
  if (fit.fits || has_turning_links(bundle)) return;
  throw NoAnswer(
      "calibration failed: no cameras fit both the pairs and their overlaps. Check both lenses in the site file");
}

void check_calibration(const Bundle& bundle, bool converged, Calibration& result) {
  ensure(result.fit.has_value(), "the calibration comes from the terrain");
  if (bundle.tracks.empty()) {
    result.warnings.emplace_back(
        "no points match between the left and right images, so the stated cameras are used unchecked: the images have "
        "too little texture, or the baseline, toe-in or height is far off");
    return;
  }
  require_usable_fit(bundle, converged, result);
  warn_of_poor_fit(bundle.survey, result);
  if (!bundle.survey.head) return;
  warn_of_implausible_lenses(bundle, result);
  warn_of_many_misfiled_views(bundle.survey, result);
  warn_of_wrong_scale(bundle, result);
}

}  // namespace shadowline
