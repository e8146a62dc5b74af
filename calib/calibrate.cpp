#include "calib/calibrate.h"

#include "calib/axes.h"
#include "calib/bundle.h"
#include "calib/measure.h"
#include "core/error.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// A parameter counts as determined once the images have cut its uncertainty to this share of the prior's.
constexpr double kDetermined = 0.25;
// An encoder error above this is a wrong entry in the list of views, not noise.
constexpr double kLargestEncoderError = radians(0.75);
// The labels' vergence is not refined; this is about how well flight calibrations hold it.
constexpr double kLabelledVergenceSigma = 1e-4;
// Patches share interpolation and lens errors, which no number of them averages out. On simulated heads the real
// errors are this many times what independent sightings would give.
constexpr double kSigmaInflation = 3.4;

std::vector<Track> joined_tracks(const Measurements& measured) {
  std::vector<std::vector<Track>> by_view;
  for (const LinkedView& view : measured.views) by_view.push_back(view.tracks);
  for (const Link& link : measured.links) {
    for (const auto& [track, sighting] : link.sightings) by_view[link.from][track].push_back(sighting);
  }
  std::vector<Track> tracks;
  for (const std::vector<Track>& some : by_view) tracks.insert(tracks.end(), some.begin(), some.end());
  return tracks;
}

std::vector<int> neighbour_matches(const Bundle& bundle) {
  std::vector<int> counts(bundle.survey.views.size());
  for (const Track& track : bundle.tracks) {
    for (std::size_t i = 2; i < track.size(); ++i) {
      ++counts[track[kLeft].view];
      ++counts[track[i].view];
    }
  }
  return counts;
}

double encoder_error(const Bundle& bundle, int view) { return bundle.values.segment<2>(bundle.own_start(view)).norm(); }

// A ring's mean encoder error is zero by definition. Views that nothing ties down loosen that for the rest.
std::vector<ZeroMean> ring_means(const Bundle& bundle) {
  const std::vector<int> matches = neighbour_matches(bundle);
  std::vector<ZeroMean> means;
  for (std::vector<int> ring : find_rings(bundle.survey)) {
    const auto loose = std::erase_if(
        ring, [&](int view) { return matches[view] == 0 || encoder_error(bundle, view) > kLargestEncoderError; });
    if (ring.empty()) continue;
    means.push_back(
        {ring, 1e-7 + bundle.model.own[0].prior_sigma * std::sqrt(loose) / static_cast<double>(ring.size())});
  }
  return means;
}

void set_start(Bundle& bundle, const Measurements& measured) {
  const Survey& survey = bundle.survey;
  bundle.values.setZero(bundle.own_start(static_cast<int>(survey.views.size())));
  for (int view = 0; view < std::ssize(survey.views) && !survey.head; ++view) {
    bundle.values.segment<3>(bundle.own_start(view) + 3) =
        vector_from_rotation(survey.views[view].cameras.left_from_right().rotation.transpose() *
                             measured.views[view].cameras.left_from_right().rotation);
  }
  if (!survey.head) return;
  Head head = estimate_axes(*survey.head, measured.views, measured.links);
  head.left_from_right = measured.views[0].cameras.left_from_right();
  const Eigen::VectorXd change = head_change(*survey.head, head);
  bundle.values.head(change.size()) = change;
}

// Holds undetermined parameters one at a time, because holding one can determine another.
std::vector<int> undetermined(const RigModel& model, const Eigen::MatrixXd& covariance) {
  const Eigen::Index size = std::ssize(model.shared);
  Eigen::MatrixXd left = covariance.topLeftCorner(size, size);
  std::vector<int> held;
  for (int i = 0; i < size; ++i) {
    if (left(i, i) < square(kDetermined * model.shared[i].prior_sigma)) continue;
    held.push_back(i);
    left -= (left.col(i) * left.row(i) / left(i, i)).eval();
  }
  return held;
}

// The standard deviations of the view's tip away from the vertical, and of its vergence.
void propagate_uncertainty(Bundle& bundle, const Eigen::MatrixXd& covariance, int view, CalibratedView& result) {
  constexpr double kDelta = 1e-6;
  std::vector<Eigen::Index> indices;
  for (Eigen::Index i = 0; i < bundle.own_start(0); ++i) indices.push_back(i);
  for (Eigen::Index i = bundle.own_start(view); i < bundle.own_start(view + 1); ++i) indices.push_back(i);
  Eigen::Matrix3Xd slopes(3, indices.size());
  for (Eigen::Index column = 0; column < slopes.cols(); ++column) {
    const double kept = std::exchange(bundle.values[indices[column]], bundle.values[indices[column]] + kDelta);
    const StereoCameras moved = bundle.cameras(view);
    bundle.values[indices[column]] = kept;
    const Vec3 turn = vector_from_rotation(moved[kLeft].map_from_camera.rotation *
                                           result.cameras[kLeft].map_from_camera.rotation.transpose());
    const Vec3 squint =
        vector_from_rotation(result.cameras.left_from_right().rotation.transpose() * moved.left_from_right().rotation);
    slopes.col(column) = Vec3(turn.x(), turn.y(), squint.y()) / kDelta;
  }
  const Vec3 variances = (slopes * covariance(indices, indices) * slopes.transpose()).diagonal();
  result.pointing_sigma = std::sqrt((variances.x() + variances.y()) / 2);
  result.vergence_sigma = bundle.survey.head ? std::sqrt(variances.z()) : kLabelledVergenceSigma;
}

void report_residuals(const Bundle& bundle, Calibration& result) {
  const Survey& survey = bundle.survey;
  std::vector<StereoCameras> before, after;
  for (int view = 0; view < std::ssize(survey.views); ++view) {
    before.push_back(survey.views[view].cameras);
    after.push_back(bundle.cameras(view));
  }
  std::vector<Track> refitted = bundle.tracks;
  for (Track& track : refitted) {
    for (Sighting& sighting : track) {
      const auto ray = bundle.model.first_lens_parameter
                           ? after[sighting.view][sighting.eye].lens.unproject(sighting.pixel)
                           : std::nullopt;
      if (ray) sighting.bearing = ray->direction;
    }
  }
  const auto medians = [&](const std::vector<Track>& tracks, const std::vector<StereoCameras>& cameras,
                           double CalibratedView::*field) {
    std::vector<double> all;
    std::map<int, std::vector<double>> by_view;
    for (const Track& track : tracks) {
      const StereoCameras& pair = cameras[track[kLeft].view];
      all.push_back(std::abs(epipolar_error(track, pair.left_from_right())) * pair[kRight].lens.focal_length());
      by_view[track[kLeft].view].push_back(all.back());
    }
    for (const auto& [view, errors] : by_view) {
      CalibratedView& entry = result.views.at(survey.views[view].name);
      entry.*field = median(errors);
      entry.stereo_matches = static_cast<int>(errors.size());
    }
    return median(all);
  };
  result.epipolar_before = medians(bundle.tracks, before, &CalibratedView::epipolar_before);
  result.epipolar_after = medians(refitted, after, &CalibratedView::epipolar_after);
  result.reprojection_before = median(transfer_errors(bundle.tracks, before));
  result.reprojection_after = median(transfer_errors(refitted, after));
}

void report_parameters(const Bundle& bundle, const Eigen::MatrixXd& covariance, Calibration& result) {
  std::vector<std::string> held;
  for (int i = 0; i < std::ssize(bundle.model.shared); ++i) {
    const Parameter& parameter = bundle.model.shared[i];
    const bool free = std::find(bundle.held.begin(), bundle.held.end(), i) == bundle.held.end();
    result.parameters.push_back(
        {parameter.name, parameter.unit, free ? bundle.values[i] : 0, std::sqrt(covariance(i, i)), free});
    if (!free) held.push_back(parameter.name);
  }
  if (!held.empty()) {
    result.warnings.push_back(fmt::format("the images do not determine {}: kept as drawn", fmt::join(held, ", ")));
  }
  for (int view = 0; view < std::ssize(bundle.survey.views) && !bundle.survey.head; ++view) {
    const auto entry = result.views.find(bundle.survey.views[view].name);
    for (int i = 0; i < std::ssize(bundle.model.own) && entry != result.views.end(); ++i) {
      const Parameter& parameter = bundle.model.own[i];
      const Eigen::Index index = bundle.own_start(view) + i;
      const double sigma = std::sqrt(covariance(index, index));
      const bool free = i < 3 ? entry->second.pointing_determined : sigma < kDetermined * parameter.prior_sigma;
      result.parameters.push_back({entry->first + "/" + parameter.name, parameter.unit, bundle.values[index],
                                   i == 4 ? kLabelledVergenceSigma : sigma, free});
    }
  }
}

Calibration report(Bundle& bundle, const Eigen::MatrixXd& covariance, const Measurements& measured) {
  const Survey& survey = bundle.survey;
  Calibration result{.source = "terrain", .warnings = measured.warnings};
  const std::vector<int> matches = neighbour_matches(bundle);
  std::vector<std::string> loose;
  for (int view = 0; view < std::ssize(survey.views); ++view) {
    const std::string& name = survey.views[view].name;
    if (measured.rejected.contains(view)) {
      result.rejected[name] = measured.rejected.at(view);
      continue;
    }
    CalibratedView& entry = result.views[name];
    entry.cameras = bundle.cameras(view);
    entry.listed_pose = survey.views[view].cameras[kLeft].map_from_camera;
    entry.neighbour_matches = matches[view];
    entry.pointing_determined = matches[view] > 0;
    if (matches[view] == 0) loose.push_back(name);
    propagate_uncertainty(bundle, covariance, view, entry);
    if (!survey.head) continue;
    entry.pan_error = bundle.values[bundle.own_start(view)];
    entry.tilt_error = bundle.values[bundle.own_start(view) + 1];
    if (encoder_error(bundle, view) > kLargestEncoderError) {
      result.warnings.push_back(fmt::format(
          "view {} is filed under the wrong angles: the images put it at pan {:.2f}, tilt {:.2f}, and those are used",
          name, degrees(survey.views[view].pan + entry.pan_error),
          degrees(survey.views[view].tilt + entry.tilt_error)));
    }
  }
  if (survey.head) result.head = changed_head(*survey.head, bundle.values.data());
  if (survey.head && !loose.empty() && survey.views.size() > 1) {
    result.warnings.push_back(fmt::format(
        "no neighbouring view shares texture with {}: the listed angles are used unchecked", fmt::join(loose, ", ")));
  }
  report_residuals(bundle, result);
  report_parameters(bundle, covariance, result);
  return result;
}

// Images cannot show the scale, so where the ground comes out is the only check on the baseline. 1 is as expected.
double ground_depth_ratio(const Bundle& bundle) {
  const Plane ground = bundle.survey.ground_in_map();
  std::vector<double> ratios;
  for (std::size_t i = 0; i < bundle.tracks.size(); i += 10) {
    const Track& track = bundle.tracks[i];
    const StereoCameras cameras = bundle.cameras(track[kLeft].view);
    const Pose& left = cameras[kLeft].map_from_camera;
    const double descent = -ground.normal.dot(left.rotation * track[kLeft].bearing);
    if (descent > 0.3) {
      ratios.push_back(descent / inverse_range(track, cameras.left_from_right()) /
                       (ground.normal.dot(left.translation) - ground.offset));
    }
  }
  return ratios.empty() ? 1 : median(ratios);
}

void check_fit(const Bundle& bundle, const Adjustment& adjustment, bool unmatched, Calibration& result) {
  if (unmatched) {
    result.warnings.emplace_back(
        "no points match between the eyes, so the stated cameras are used unchecked: the frames have too little "
        "texture, or the baseline, toe-in or height is far off");
    return;
  }
  const std::string fit = fmt::format("the best fit leaves {:.2f} px between the eyes and {:.2f} px between views",
                                      result.epipolar_after, result.reprojection_after);
  const char* advice = bundle.survey.head ? "Check the lenses, or try --refine-lenses" : "Check the labels";
  // A wrong lens is partly made up for by moving the cameras further than any landing does.
  bool implausible = false;
  for (int i = 0; i < std::ssize(bundle.model.shared); ++i) {
    implausible = implausible || std::abs(bundle.values[i]) > 5 * bundle.model.shared[i].prior_sigma;
  }
  const bool poor = result.epipolar_after > 0.4 || result.reprojection_after > 0.7;
  if (!adjustment.converged || !adjustment.covariance.allFinite() || result.epipolar_after > 1 ||
      result.reprojection_after > 2.5 || (poor && implausible)) {
    throw NoAnswer("calibration failed: {}. {}", fit, advice);
  }
  const auto misfiled = std::count_if(result.views.begin(), result.views.end(), [](const auto& view) {
    return std::hypot(view.second.pan_error, view.second.tilt_error) > kLargestEncoderError;
  });
  if (misfiled > std::max<std::ptrdiff_t>(2, std::ssize(result.views) / 3)) {
    result.warnings.push_back(fmt::format(
        "{} views disagree with their angles, which is what a wrong focal length does. {}", misfiled, advice));
  }
  if (const double depth = ground_depth_ratio(bundle); bundle.survey.head && (depth < 0.6 || depth > 1.6)) {
    result.warnings.push_back(
        fmt::format("the ground is {:.2g} times as far below the cameras as the site file has it: check the baseline "
                    "and the height, or give vehicle.ground_height",
                    depth));
  }
  if (poor) result.warnings.push_back(fmt::format("{}, so the map may be worse than its sigma says. {}", fit, advice));
}

}  // namespace

Calibration calibrate(const Survey& survey, const FrameSource& source, const CalibrationOptions& options,
                      const Progress& progress) {
  if (options.refine_lenses && !survey.head) {
    throw InputError("--refine-lenses needs a site file: mission images each have a lens of their own");
  }
  const Measurements measured = measure_survey(survey, source, progress);
  Bundle bundle{survey, survey.head ? head_model(survey, options.refine_lenses) : labelled_model(survey),
                joined_tracks(measured)};
  set_start(bundle, measured);

  // A thinned, loose pass finds the encoder errors and what is undetermined; the full one then needs few steps.
  const std::vector<Track> all = std::exchange(bundle.tracks, {});
  for (std::size_t i = 0; i < all.size(); i += all.size() / (1500 + 20 * survey.views.size()) + 1) {
    bundle.tracks.push_back(all[i]);
  }
  bundle.noise_scale = 20;
  Adjustment adjustment = adjust(bundle);
  if (survey.head) bundle.zero_means = ring_means(bundle);
  adjustment = adjust(bundle);
  bundle.held = undetermined(bundle.model, adjustment.covariance);
  if (!bundle.held.empty()) adjust(bundle);
  bundle.tracks = all;
  bundle.shared_error = kSigmaInflation;
  if (survey.head) bundle.zero_means = ring_means(bundle);
  adjustment = adjust(bundle);

  Calibration result = report(bundle, adjustment.covariance, measured);
  check_fit(bundle, adjustment, all.empty(), result);
  return result;
}

Calibration stated_calibration(const Survey& survey) {
  Calibration result{.head = survey.head};
  for (const View& view : survey.views) {
    result.views[view.name] = {view.cameras, survey.head ? radians(1) : 1e-3,
                               survey.head ? radians(0.5) : kLabelledVergenceSigma};
  }
  return result;
}

Calibration apply_calibration(const Survey& survey, const Calibration& given) {
  Calibration result = given;
  result.source = "file";
  result.views.clear();
  result.rejected.clear();
  // How much encoders scatter, which is all that is known of a view that the calibration has not seen.
  std::vector<double> scatter;
  for (const auto& [name, view] : given.views) scatter.push_back(std::hypot(view.pan_error, view.tilt_error));
  std::optional<Head> head = survey.head ? given.head : std::nullopt;
  if (head) head->map_from_lander = survey.head->map_from_lander;
  for (const View& view : survey.views) {
    const auto known = given.views.find(view.name);
    // A later panorama may use the same name for a view at other angles.
    const bool same_view =
        known != given.views.end() &&
        (!known->second.listed_pose ||
         (known->second.listed_pose->rotation - view.cameras[kLeft].map_from_camera.rotation).norm() < 1e-4);
    if (!same_view && (!head || given.views.empty())) {
      result.rejected[view.name] = "the calibration has no such view, and no head model to apply to it";
      continue;
    }
    CalibratedView entry = same_view ? known->second
                                     : CalibratedView{given.views.begin()->second.cameras, median(scatter),
                                                      given.views.begin()->second.vergence_sigma};
    for (const int eye : {kLeft, kRight}) {
      if (!same_view) entry.cameras[eye].map_from_camera = head->map_from_cameras(view.pan, view.tilt)[eye];
      if (entry.cameras[eye].lens.size.empty()) entry.cameras[eye].lens = view.cameras[eye].lens;
    }
    result.views[view.name] = entry;
  }
  result.head = survey.head && !head && !result.views.empty() ? fit_head(survey, result.views) : head;
  return result;
}

}  // namespace shadowline
