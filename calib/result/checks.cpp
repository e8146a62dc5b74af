#include "calib/result/checks.h"

#include "core/error.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// Median residuals in pixels, between the eyes and between views: of a poor fit, and of one that is no fit.
const Eigen::Array2d kPoorResiduals(0.4, 0.7);
const Eigen::Array2d kUselessResiduals(1, 2.5);

Eigen::Array2d median_residuals(const Calibration& result) {
  return {result.epipolar_after, result.reprojection_after};
}

// Images cannot show the scale, so where the ground comes out is the only check on the baseline. 1 is as expected.
double ground_depth_ratio(const Bundle& bundle) {
  constexpr std::size_t kEveryNthTrack = 10;
  // The sine of the least depression at which a little slope of the ground does not matter.
  constexpr double kLeastDescent = 0.3;
  const Plane ground = bundle.survey.ground_in_map();
  const std::vector<StereoCameras> all_cameras = bundle.all_cameras();
  std::vector<double> ratios;
  for (std::size_t i = 0; i < bundle.tracks.size(); i += kEveryNthTrack) {
    const Track& track = bundle.tracks[i];
    const StereoCameras& cameras = all_cameras[track[kLeft].view];
    const Pose& left = cameras[kLeft].map_from_camera;
    const double descent = -ground.normal.dot(left.rotation * track[kLeft].bearing);
    if (descent > kLeastDescent) {
      ratios.push_back(descent / inverse_range(track, cameras.left_from_right()) /
                       (ground.normal.dot(left.translation) - ground.offset));
    }
  }
  return ratios.empty() ? 1 : median(ratios);
}

// Whether a shared parameter has moved further than any landing or cooling takes it.
bool is_implausible(const Bundle& bundle, Eigen::Index index) {
  constexpr double kMostSigmas = 5;
  return std::abs(bundle.values[index]) > kMostSigmas * bundle.model.shared[index].prior_sigma;
}

const char* advice(const Survey& survey) {
  return survey.head ? "Check both lenses in the site file, or try --refine-lenses" : "Check the labels";
}

std::string residuals_text(const Calibration& result) {
  std::string text = fmt::format("the best fit leaves {:.2f} px between the eyes", result.epipolar_after);
  if (result.reprojection_after > 0) text += fmt::format(" and {:.2f} px between views", result.reprojection_after);
  return text;
}

void require_usable_fit(const Bundle& bundle, bool converged, const Calibration& result) {
  bool implausible = false;
  for (Eigen::Index i = 0; i < bundle.own_start(0); ++i) implausible = implausible || is_implausible(bundle, i);
  if (!(median_residuals(result) <= (implausible ? kPoorResiduals : kUselessResiduals)).all()) {
    throw NoAnswer("calibration failed: {}. {}", residuals_text(result), advice(bundle.survey));
  }
  if (!converged) throw NoAnswer("calibration failed: the adjustment does not settle. {}", advice(bundle.survey));
}

void question_model(const Survey& survey, Calibration& result) {
  if ((median_residuals(result) > kPoorResiduals).any()) {
    result.warnings.push_back(
        fmt::format("{}, so the map may be worse than its sigma says. {}", residuals_text(result), advice(survey)));
  }
  const ModelFit& fit = *result.fit;
  if (fit.fits) return;
  result.warnings.push_back(
      fmt::format("the camera model does not fit: the residuals make a pattern of {:.2f} px across the frame, and are "
                  "{:.1f} times the matches' own noise. Sigma is widened, and the report plots them. {}",
                  fit.pattern, fit.noise_ratio, advice(survey)));
}

void question_site_file(const Bundle& bundle, Calibration& result) {
  std::vector<std::string> far_off;
  for (const Eigen::Index i : bundle.model.shared_in(Parameter::Group::kLens)) {
    if (is_implausible(bundle, i)) far_off.push_back(bundle.model.shared[i].name);
  }
  if (!far_off.empty()) {
    result.warnings.push_back(
        fmt::format("the images put {} far beyond the lens's tolerance, and their values are used. {}",
                    fmt::join(far_off, ", "), advice(bundle.survey)));
  }
  const auto misfiled = std::count_if(result.views.begin(), result.views.end(), [](const auto& view) {
    return std::hypot(view.second.pan_error, view.second.tilt_error) > kLargestEncoderError;
  });
  if (misfiled > std::max<std::ptrdiff_t>(2, std::ssize(result.views) / 3)) {
    result.warnings.push_back(
        fmt::format("{} views disagree with their angles, which is what a wrong focal length does. {}", misfiled,
                    advice(bundle.survey)));
  }
  // Relief explains less than this, and a baseline that is halved or doubled gives more.
  constexpr double kShallowest = 0.6;
  constexpr double kDeepest = 1.6;
  if (const double depth = ground_depth_ratio(bundle); depth < kShallowest || depth > kDeepest) {
    result.warnings.push_back(
        fmt::format("the ground is {:.2g} times as far below the cameras as the site file has it: check the baseline "
                    "and the height, or give vehicle.ground_height",
                    depth));
  }
}

}  // namespace

void check_calibration(const Bundle& bundle, bool converged, Calibration& result) {
  if (bundle.tracks.empty()) {
    result.warnings.emplace_back(
        "no points match between the eyes, so the stated cameras are used unchecked: the frames have too little "
        "texture, or the baseline, toe-in or height is far off");
    return;
  }
  require_usable_fit(bundle, converged, result);
  question_model(bundle.survey, result);
  if (bundle.survey.head) question_site_file(bundle, result);
}

}  // namespace shadowline
