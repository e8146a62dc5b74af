#include "calib/result/describe.h"

#include <fmt/format.h>

#include "calib/matching/patch.h"
#include "calib/uncertainty/view_uncertainty.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// The matches show a lens's unmodelled pattern only across the epipolar lines, shared out between the two eyes. It is
// taken to be as large along them, where it changes the parallax unseen.
ViewUncertainty widened(ViewUncertainty sigma, double pattern, const Lens& lens) {
  const double angle = pattern / lens.focal_length();
  sigma.ray = std::hypot(sigma.ray, angle);
  sigma.parallax = std::hypot(sigma.parallax, 2 * angle);
  return sigma;
}

void describe_views(const Bundle& bundle, const Eigen::MatrixXd& covariance, Calibration& result) {
  const Survey& survey = bundle.survey;
  const std::vector<int> matches = neighbour_matches(bundle.tracks, bundle.view_count());
  const std::vector<ViewSensitivity> sensitivities = view_sensitivities(bundle);
  for (int view = 0; view < bundle.view_count(); ++view) {
    const View& listed = survey.views[view];
    if (result.rejected.contains(listed.name)) continue;
    CalibratedView& entry = result.views[listed.name];
    entry.cameras = bundle.cameras(view);
    entry.listed_pose = listed.cameras[kLeft].map_from_camera;
    entry.neighbour_matches = matches[view];
    entry.pointing_determined = matches[view] > 0;
    entry.pointing_sigma = sensitivities[view].pointing_sigma(covariance);
    entry.vergence_sigma = sensitivities[view].vergence_sigma(covariance);
    entry.uncertainty =
        widened(sensitivities[view].uncertainty(covariance), result.fit->pattern, entry.cameras[kLeft].lens);
    if (!survey.head) continue;
    entry.pan_error = bundle.values[bundle.own_start(view)];
    entry.tilt_error = bundle.values[bundle.own_start(view) + 1];
    if (std::hypot(entry.pan_error, entry.tilt_error) > kLargestEncoderError) {
      result.warnings.push_back(fmt::format(
          "view {} is filed under the wrong angles: the images put it at pan {:.2f}, tilt {:.2f}, and those are used",
          listed.name, degrees(listed.pan + entry.pan_error), degrees(listed.tilt + entry.tilt_error)));
    }
  }
}

// Whether the view's left frame shares a part worth matching with another's, as the stated cameras have it.
bool overlaps_another(const Survey& survey, int view) {
  // A share of the smaller field. Thinner strips hold no whole patches.
  constexpr double kLeastOverlap = 0.1;
  const auto covers = [](const Camera& outer, const Camera& inner) {
    const Field outer_field(outer.lens);
    const Field inner_field(inner.lens);
    const Mat3 outer_from_inner = outer.map_from_camera.rotation.transpose() * inner.map_from_camera.rotation;
    double inside = 0;
    for (const Vec3& direction : inner_field.directions()) {
      const auto pixel = outer_field.project(outer_from_inner * direction);
      if (pixel && outer.lens.contains(*pixel, kPatchRadius)) ++inside;
    }
    return inside > kLeastOverlap * static_cast<double>(inner_field.directions().size());
  };
  const Camera& own = survey.views[view].cameras[kLeft];
  return std::any_of(survey.views.begin(), survey.views.end(), [&](const View& other) {
    const Camera& camera = other.cameras[kLeft];
    return &camera != &own && (covers(own, camera) || covers(camera, own));
  });
}

void name_unlinked_views(const Survey& survey, Calibration& result) {
  std::vector<std::string> names;
  for (int view = 0; view < std::ssize(survey.views); ++view) {
    const auto entry = result.views.find(survey.views[view].name);
    if (entry == result.views.end() || entry->second.pointing_determined) continue;
    // A head's views are meant to join up. Mission images may well lie apart.
    if (survey.head ? survey.views.size() > 1 : overlaps_another(survey, view)) names.push_back(entry->first);
  }
  if (names.empty()) return;
  result.warnings.push_back(fmt::format("no neighbouring view shares texture with {}: the {} used unchecked",
                                        fmt::join(names, ", "),
                                        survey.head ? "listed angles are" : "labelled pointing is"));
}

void describe_residuals(const Bundle& bundle, Calibration& result) {
  const Survey& survey = bundle.survey;
  const auto medians = [&](const std::vector<Track>& tracks, const std::vector<StereoCameras>& cameras,
                           double CalibratedView::*field) {
    const std::vector<std::vector<double>> distances = epipolar_distances(tracks, cameras);
    std::vector<double> all;
    for (int view = 0; view < bundle.view_count(); ++view) {
      if (distances[view].empty()) continue;
      CalibratedView& entry = result.views.at(survey.views[view].name);
      entry.*field = median(distances[view]);
      entry.stereo_matches = static_cast<int>(distances[view].size());
      all.insert(all.end(), distances[view].begin(), distances[view].end());
    }
    return median(all);
  };
  const std::vector<StereoCameras> after = bundle.all_cameras();
  result.epipolar_after = medians(bundle.tracks, after, &CalibratedView::epipolar_after);
  result.reprojection_after = median(transfer_errors(bundle.tracks, after));
  const std::vector<StereoCameras> before = stated_cameras(survey);
  std::vector<Track> tracks = bundle.tracks;
  update_bearings(tracks, before);
  result.epipolar_before = medians(tracks, before, &CalibratedView::epipolar_before);
  result.reprojection_before = median(transfer_errors(tracks, before));
}

void describe_parameters(const Bundle& bundle, const Eigen::MatrixXd& covariance, Calibration& result) {
  const auto add = [&](const std::string& prefix, const Parameter& parameter, Eigen::Index index) {
    result.parameters.push_back({prefix + parameter.name, parameter.unit, bundle.values[index],
                                 std::sqrt(covariance(index, index)), !bundle.held[index]});
  };
  for (int i = 0; i < std::ssize(bundle.model.shared); ++i) {
    if (!bundle.model.shared[i].fixed) add("", bundle.model.shared[i], i);
  }
  for (int view = 0; view < bundle.view_count() && !bundle.survey.head; ++view) {
    const std::string& name = bundle.survey.views[view].name;
    for (int i = 0; i < std::ssize(bundle.model.own) && result.views.contains(name); ++i) {
      add(name + "/", bundle.model.own[i], bundle.own_start(view) + i);
    }
  }
}

// A lens's finer parts are left out: few panoramas determine them all, and those that stay open matter least.
void name_what_a_head_keeps(const Bundle& bundle, Calibration& result) {
  const std::vector<Eigen::Index> lens_parts = bundle.model.shared_in(Parameter::Group::kLens);
  const bool whole_lenses = !lens_parts.empty() && std::all_of(lens_parts.begin(), lens_parts.end(),
                                                               [&](Eigen::Index i) { return bundle.held[i]; });
  std::vector<std::string> names;
  for (int i = 0; i < std::ssize(bundle.model.shared); ++i) {
    const Parameter& parameter = bundle.model.shared[i];
    const bool named = parameter.group == Parameter::Group::kLens ? !whole_lenses : !parameter.of_a_lens();
    if (bundle.held[i] && named && !parameter.fixed) names.push_back(parameter.name);
  }
  if (whole_lenses) names.emplace_back("the lenses");
  if (names.empty()) return;
  result.warnings.push_back(fmt::format("the images do not determine {}: kept as drawn", fmt::join(names, ", ")));
}

void name_what_labels_keep(Calibration& result) {
  const bool linked = std::any_of(result.views.begin(), result.views.end(),
                                  [](const auto& view) { return view.second.pointing_determined; });
  result.warnings.push_back(fmt::format("the images do not determine the vergence, the lenses or {}: kept as labelled",
                                        linked ? "the pointing that linked views have in common" : "the pointing"));
}

}  // namespace

Calibration describe(const Bundle& bundle, const Eigen::MatrixXd& covariance, const ModelFit& fit,
                     const Measurements& measured) {
  const Survey& survey = bundle.survey;
  Calibration result{.source = "terrain", .warnings = measured.warnings, .fit = fit};
  for (const auto& [view, reason] : measured.rejected) result.rejected[survey.views[view].name] = reason;
  if (survey.head) result.head = changed_head(*survey.head, bundle.values.data());
  describe_views(bundle, covariance, result);
  name_unlinked_views(survey, result);
  describe_residuals(bundle, result);
  describe_parameters(bundle, covariance, result);
  if (survey.head) {
    name_what_a_head_keeps(bundle, result);
  } else {
    name_what_labels_keep(result);
  }
  return result;
}

}  // namespace shadowline
