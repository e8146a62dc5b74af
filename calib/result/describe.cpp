#include "calib/result/describe.h"

#include <fmt/format.h>

#include "calib/model/head_model.h"
#include "calib/result/left_as_stated.h"
#include "calib/uncertainty/view_uncertainty.h"
#include "core/error.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// The matches show a lens's unmodelled pattern only across the epipolar lines, shared out between the two eyes. It is
// taken to be as large along them, where it changes the parallax unseen.
ViewUncertainty widened_by_pattern(ViewUncertainty sigma, double pattern_in_pixels, const Lens& lens) {
  const double angle = pattern_in_pixels / lens.focal_length();
  sigma.ray = std::hypot(sigma.ray, angle);
  sigma.parallax = std::hypot(sigma.parallax, 2 * angle);
  return sigma;
}

void describe_views(const Bundle& bundle, const Eigen::MatrixXd& covariance, const ModelFit& fit, Calibration& result) {
  const std::vector<int> matches = neighbour_matches(bundle.tracks, bundle.view_count());
  const std::vector<ViewSensitivity> sensitivities = view_sensitivities(bundle);
  for (int view = 0; view < bundle.view_count(); ++view) {
    const View& listed = bundle.survey.views[view];
    if (result.rejected.contains(listed.name)) continue;
    const ViewSensitivity& sensitivity = sensitivities[view];
    CalibratedView& entry = result.views[listed.name];
    entry.cameras = bundle.cameras(view);
    entry.listed_pose = listed.cameras[kLeft].map_from_camera;
    entry.neighbour_matches = matches[view];
    entry.pointing_determined = matches[view] > 0;
    entry.pointing_sigma = sensitivity.pointing_sigma(covariance);
    entry.heading_sigma = sensitivity.heading_sigma(covariance);
    entry.vergence_sigma = sensitivity.vergence_sigma(covariance);
    entry.uncertainty = widened_by_pattern(sensitivity.uncertainty(covariance), fit.pattern, entry.cameras[kLeft].lens);
  }
}

void describe_encoder_errors(const Bundle& bundle, Calibration& result) {
  for (int view = 0; view < bundle.view_count(); ++view) {
    const View& listed = bundle.survey.views[view];
    if (!result.views.contains(listed.name)) continue;
    CalibratedView& entry = result.views.at(listed.name);
    entry.pan_error = bundle.values[bundle.own_start(view) + kPanError];
    entry.tilt_error = bundle.values[bundle.own_start(view) + kTiltError];
    if (std::hypot(entry.pan_error, entry.tilt_error) > kLargestEncoderError) {
      result.warnings.push_back(fmt::format(
          "view {} is filed under the wrong angles: the images put it at pan {:.2f}, tilt {:.2f}, and those are used",
          listed.name, degrees(listed.pan + entry.pan_error), degrees(listed.tilt + entry.tilt_error)));
    }
  }
}

// In pixels, under one set of cameras.
struct PixelErrors {
  std::vector<std::vector<double>> epipolar_by_view;
  std::vector<double> transfer;
};

PixelErrors pixel_errors(const std::vector<Track>& tracks, const std::vector<StereoCameras>& cameras) {
  return {.epipolar_by_view = epipolar_distances(tracks, cameras), .transfer = transfer_errors(tracks, cameras)};
}

void describe_residuals(const Bundle& bundle, Calibration& result) {
  const std::vector<StereoCameras> stated = stated_cameras(bundle.survey);
  std::vector<Track> stated_tracks = bundle.tracks;
  update_bearings(stated_tracks, stated);
  const PixelErrors before = pixel_errors(stated_tracks, stated);
  const PixelErrors after = pixel_errors(bundle.tracks, bundle.all_cameras());
  result.epipolar_before = median_of_all(before.epipolar_by_view);
  result.epipolar_after = median_of_all(after.epipolar_by_view);
  result.reprojection_before = median(before.transfer);
  result.reprojection_after = median(after.transfer);
  for (int view = 0; view < bundle.view_count(); ++view) {
    if (after.epipolar_by_view[view].empty()) continue;
    CalibratedView& entry = result.views.at(bundle.survey.views[view].name);
    entry.stereo_matches = static_cast<int>(after.epipolar_by_view[view].size());
    entry.epipolar_before = median(before.epipolar_by_view[view]);
    entry.epipolar_after = median(after.epipolar_by_view[view]);
  }
}

void describe_parameters(const Bundle& bundle, const Eigen::MatrixXd& covariance, Calibration& result) {
  const auto add = [&](const std::string& prefix, const Parameter& parameter, Eigen::Index index) {
    result.parameters.push_back({.name = prefix + parameter.name,
                                 .unit = parameter.unit,
                                 .change = bundle.values[index],
                                 .sigma = std::sqrt(covariance(index, index)),
                                 .determined = !bundle.held[index]});
  };
  for (Eigen::Index i = 0; i < bundle.shared_count(); ++i) {
    if (!bundle.model.shared[i].fixed) add("", bundle.model.shared[i], i);
  }
  // A head's encoder errors are listed with its views.
  if (bundle.survey.head) return;
  for (int view = 0; view < bundle.view_count(); ++view) {
    const std::string& name = bundle.survey.views[view].name;
    if (!result.views.contains(name)) continue;
    for (Eigen::Index i = 0; i < bundle.own_count(); ++i) {
      add(name + "/", bundle.model.own[i], bundle.own_start(view) + i);
    }
  }
}

}  // namespace

Calibration describe(const Bundle& bundle, const Eigen::MatrixXd& covariance, const ModelFit& fit,
                     const Measurements& measured) {
  ensure(covariance.rows() == bundle.values.size(), "the covariance is that of all the bundle's values");
  const Survey& survey = bundle.survey;
  Calibration result{.source = "terrain", .warnings = measured.warnings, .fit = fit};
  for (const auto& [view, reason] : measured.rejected) result.rejected[survey.views[view].name] = reason;
  describe_views(bundle, covariance, fit, result);
  if (survey.head) {
    result.head = changed_head(*survey.head, bundle.values.data());
    describe_encoder_errors(bundle, result);
  }
  describe_residuals(bundle, result);
  describe_parameters(bundle, covariance, result);
  warn_of_unlinked_views(survey, result);
  warn_of_undetermined_parameters(bundle, result);
  return result;
}

}  // namespace shadowline
