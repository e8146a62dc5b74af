#include "pipeline/stages/view_matching.h"

#include "core/error.h"
#include "io/cameras/survey_json.h"
#include "pipeline/stages/products.h"

namespace shadowline {
namespace {

// Poses that went through a calibration file differ in their last digits, so one within a hundredth of a pixel of
// the recorded one counts as that one.
Json pose_input(const Pose& pose, const Record& record, const char* name) {
  // In radians and in metres.
  constexpr double kSamePose = 3e-6;
  try {
    const Json& recorded = record.inputs().at(name);
    const Pose change = pose_from_json(recorded).inverse() * pose;
    if (vector_from_rotation(change.rotation).norm() < kSamePose && change.translation.norm() < kSamePose) {
      return recorded;
    }
  } catch (const std::exception&) {
    // Nothing usable is recorded.
  }
  return to_json(pose);
}

// The same for a lens. Older records hold only a hash of it.
Json lens_input(const Lens& lens, const Record& record, const std::string& name) {
  constexpr double kSamePixel = 0.005;
  try {
    const Json& recorded = record.inputs().at(name);
    const bool same = recorded.is_string() ? recorded == hash_bytes(to_json(lens).dump())
                                           : largest_difference(lens, lens_from_json(recorded)) < kSamePixel;
    if (same) return recorded;
  } catch (const std::exception&) {
    // Nothing usable is recorded.
  }
  return to_json(lens);
}

// Everything that the view's products depend on. The calibrated pointing is not among it.
Json view_inputs(const WorkDirectory& work, const SensorGains& gains, const ViewToMatch& job) {
  const Json matcher = work.setting_content("matcher");
  // Without the frames, what was matched by an older version or with other gains is all there is.
  const bool has_frames = work.has_frames();
  const Json version =
      has_frames ? Json(kStereoVersion) : job.record.inputs().value(kAlgorithmInput, Json(kStereoVersion));
  Json inputs = {
      {kAlgorithmInput, version},
      {"--matcher", matcher.is_null() ? Json("semi-global") : matcher},
      {"the relative pose", pose_input(job.cameras.left_from_right(), job.record, "the relative pose")},
      {"the listed pointing", pose_input(job.surroundings.vehicle_from_left, job.record, "the listed pointing")},
      {"the vehicle", Json::array({job.surroundings.ground_height})}};
  for (const Box3& box : job.surroundings.vehicle_boxes) {
    inputs["the vehicle"].push_back({to_json(box.min()), to_json(box.max())});
  }
  for (const int eye : {kLeft, kRight}) {
    const FrameFile& frame = job.view->frames[eye];
    inputs[fmt::format("the {} frame", kEyeNames[eye])] =
        Json::array({work.content(frame.path), frame.mask.empty(), work.content(frame.mask), frame.bayer});
    if (!frame.flat.empty()) inputs[fmt::format("the {} flat field", kEyeNames[eye])] = work.content(frame.flat);
    const std::string gain = fmt::format("the {} sensor's gain", kEyeNames[eye]);
    const Json learned = job.takes_gains ? gains.digest(eye) : Json();
    const Json gain_digest = has_frames ? learned : job.record.inputs().value(gain, Json());
    if (!gain_digest.is_null()) inputs[gain] = gain_digest;
    const std::string lens = fmt::format("the {} lens", kEyeNames[eye]);
    inputs[lens] = lens_input(job.cameras[eye].lens, job.record, lens);
  }
  return inputs;
}

// Returns the record's details. A view that cannot be matched is skipped, and the others go on.
Json match_and_store(const WorkDirectory& work, const SensorGains& gains, const ViewToMatch& job) {
  DisparityView matched;
  try {
    std::array<Frame, 2> frames = {take_frame(work, *job.view, kLeft), take_frame(work, *job.view, kRight)};
    if (job.takes_gains) gains.correct(frames);
    matched = match_view(std::move(frames), job.cameras, job.surroundings, matcher_settings(work.settings().matcher));
  } catch (const InputError& error) {
    work.require_known_files(*job.view);
    return {{"skipped", error.what()}};
  } catch (const NoAnswer& error) {
    return {{"skipped", error.what()}};
  }
  round_for_storage(matched.map);
  store_view(work, job.view->name, matched);
  Json pixels;
  const std::array counts = count_reasons(matched.map.reason);
  for (std::size_t reason = 0; reason < counts.size(); ++reason) {
    pixels[std::string(kReasonNames[reason])] = counts[reason];
  }
  return {{"rectification", to_json(matched.rectification)}, {"pixels", pixels}, {"window", matched.map.window}};
}

}  // namespace

MatchOptions matcher_settings(std::optional<api::Matcher> matcher) {
  return {.matcher = matcher == api::Matcher::kScanLine ? Matcher::kScanLine : Matcher::kSemiGlobal};
}

std::vector<ViewToMatch> views_to_match(const WorkDirectory& work, const SensorGains& gains) {
  const Calibration calibration = load_calibration(work);
  std::vector<ViewToMatch> jobs;
  for (const Survey& stop : work.stops()) {
    const bool takes_gains = gains.are_of(stop);
    for (const View& view : stop.views) {
      if (!calibration.views.contains(view.name) || work.unusable_views().contains(view.name)) continue;
      ViewToMatch job{.view = &view,
                      .cameras = calibration.views.at(view.name).cameras,
                      .surroundings = surroundings_of(stop, view),
                      .takes_gains = takes_gains,
                      .record = view_record(work, view.name)};
      job.inputs = view_inputs(work, gains, job);
      jobs.push_back(std::move(job));
    }
  }
  return jobs;
}

bool match_if_stale(const WorkDirectory& work, const SensorGains& gains, ViewToMatch& view) {
  if (view.staleness().empty()) return false;
  view.record.produce(view.inputs, view_products(view.view->name), [&] { return match_and_store(work, gains, view); });
  return true;
}

}  // namespace shadowline
