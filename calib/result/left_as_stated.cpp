#include "calib/result/left_as_stated.h"

#include <fmt/format.h>

#include "calib/matching/patch.h"
#include "core/call.h"

namespace shadowline {
namespace {

// The directions that a view's left frame covers, as stated.
struct AimedField {
  Field field;
  Mat3 map_from_camera;
};

std::vector<AimedField> left_fields(const Survey& survey) {
  std::vector<AimedField> fields;
  fields.reserve(survey.views.size());
  for (const View& view : survey.views) {
    const Camera& left = view.cameras[kLeft];
    fields.push_back({Field(left.lens), left.map_from_camera.rotation});
  }
  return fields;
}

// Whether `outer` frames a part of `inner` that is worth matching.
bool covers_part_of(const AimedField& outer, const AimedField& inner) {
  // A share of the inner field. Thinner strips hold no whole patches.
  constexpr double kLeastOverlap = 0.1;
  const Mat3 outer_from_inner = outer.map_from_camera.transpose() * inner.map_from_camera;
  const std::vector<Vec3>& directions = inner.field.directions();
  int inside = 0;
  for (const Vec3& direction : directions) {
    const auto pixel = outer.field.project(outer_from_inner * direction);
    if (pixel && outer.field.lens().contains(*pixel, kPatchRadius)) ++inside;
  }
  return inside > kLeastOverlap * static_cast<double>(directions.size());
}

bool overlaps_another(const std::vector<AimedField>& fields, std::size_t view) {
  for (std::size_t other = 0; other < fields.size(); ++other) {
    if (other == view) continue;
    if (covers_part_of(fields[view], fields[other]) || covers_part_of(fields[other], fields[view])) return true;
  }
  return false;
}

// A lens's finer parts are left out: few panoramas determine them all, and those that stay open matter least.
std::vector<std::string> held_parameters_of_head(const Bundle& bundle) {
  const std::vector<Eigen::Index> lens_parts = bundle.model.shared_in(Parameter::Group::kLens);
  const bool whole_lenses = !lens_parts.empty() && std::all_of(lens_parts.begin(), lens_parts.end(),
                                                               [&](Eigen::Index i) { return bundle.held[i]; });
  std::vector<std::string> names;
  const auto add_held = [&](const std::vector<Eigen::Index>& indices) {
    for (const Eigen::Index i : indices) {
      if (bundle.held[i]) names.push_back(bundle.model.shared[i].name);
    }
  };
  add_held(bundle.model.shared_in(Parameter::Group::kMechanics));
  // A single pair is usually from a fixed rig, whose user has no pan-tilt unit to think of.
  const auto is_of_pan_tilt_unit = [](const std::string& name) {
    return name.starts_with("tilt_axis") || name.starts_with("mount");
  };
  if (bundle.survey.views.size() == 1 && std::erase_if(names, is_of_pan_tilt_unit) > 0) {
    names.insert(names.begin(), "the pointing");
  }
  if (whole_lenses) {
    names.emplace_back("the lenses");
  } else {
    add_held(lens_parts);
  }
  return names;
}

}  // namespace

void warn_of_unlinked_views(const Survey& survey, Calibration& result) {
  const std::vector<AimedField> fields = left_fields(survey);
  std::vector<std::string> names;
  for (std::size_t view = 0; view < survey.views.size(); ++view) {
    stop_if_cancelled();
    const std::string& name = survey.views[view].name;
    if (!result.views.contains(name) || result.views.at(name).pointing_determined) continue;
    // A head's views are meant to join up. Mission images may well lie apart.
    const bool should_be_linked = survey.head
                                      ? std::ranges::count(survey.views, survey.views[view].stop, &View::stop) > 1
                                      : overlaps_another(fields, view);
    if (should_be_linked) names.push_back(name);
  }
  if (names.empty()) return;
  result.warnings.push_back(fmt::format("no neighbouring view shares texture with {}: the {} used unchecked",
                                        fmt::join(names, ", "),
                                        survey.head ? "listed angles are" : "labelled pointing is"));
}

void warn_of_undetermined_parameters(const Bundle& bundle, Calibration& result) {
  if (bundle.survey.head) {
    const std::vector<std::string> names = held_parameters_of_head(bundle);
    if (names.empty()) return;
    result.warnings.push_back(
        fmt::format("the images do not determine {}, so the site file's values are used", fmt::join(names, ", ")));
    return;
  }
  const bool linked = std::any_of(result.views.begin(), result.views.end(),
                                  [](const auto& view) { return view.second.pointing_determined; });
  result.warnings.push_back(
      fmt::format("the images do not determine the vergence, the lenses or {}, so the labels' values are used",
                  linked ? "the pointing that linked views have in common" : "the pointing"));
}

}  // namespace shadowline
