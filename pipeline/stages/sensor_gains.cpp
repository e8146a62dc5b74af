#include "pipeline/stages/sensor_gains.h"

#include "core/error.h"
#include "core/flat_field.h"
#include "io/maps/geotiff.h"
#include "pipeline/stages/products.h"
#include "stereo/sensor/flaws.h"

namespace shadowline {
namespace {

// Raised whenever the same frames would give other gains.
constexpr int kSensorVersion = 2;

std::string gain_file(int eye) { return fmt::format("stereo/{}_gain.tif", kEyeNames[eye]); }

double angle_between_views(const View& first, const View& second) {
  const auto axis = [](const View& view) -> Vec3 { return view.cameras[kLeft].map_from_camera.rotation.col(2); };
  return std::acos(std::clamp(axis(first).dot(axis(second)), -1.0, 1.0));
}

// Of a traverse only the first stop with a head is learned from, so that adding a stop leaves the others' matches
// valid. Null if there is none.
const Survey* stop_to_learn_from(const WorkDirectory& work) {
  const auto found = std::ranges::find_if(work.stops(), [](const Survey& stop) { return stop.head.has_value(); });
  return found != work.stops().end() ? &*found : nullptr;
}

// Returns views that point as far apart as can be, each the farthest from those before it. Only a site's frames are
// known to come from one pair of sensors, whole.
std::vector<const View*> views_to_learn_from(const WorkDirectory& work) {
  // More would take out little more of the scene.
  constexpr std::size_t kMostViews = 32;
  // In pixels. Views that are closer show a rock in the same place, where it would pass for dust.
  constexpr double kLeastShift = 64;
  // Learning takes over 100 bytes a pixel, which for larger frames would be more than any stage needs.
  constexpr int kMostPixels = 10'000'000;
  const Survey* stop = stop_to_learn_from(work);
  if (stop == nullptr) return {};
  // Each with its angle to the nearest view that is taken.
  std::vector<std::pair<double, const View*>> candidates;
  for (const View& view : stop->views) {
    if (view.cameras[kLeft].lens.size.area() > kMostPixels) return {};
    if (!work.unusable_views().contains(view.name)) candidates.emplace_back(kPi, &view);
  }
  std::vector<const View*> sample;
  while (!candidates.empty() && sample.size() < kMostViews) {
    const auto [angle, view] = *std::ranges::max_element(candidates, {}, [](const auto& one) { return one.first; });
    if (angle * view->cameras[kLeft].lens.focal_length() < kLeastShift) break;
    sample.push_back(view);
    for (auto& [nearest, other] : candidates) nearest = std::min(nearest, angle_between_views(*view, *other));
  }
  if (std::ssize(sample) < kFewestFlawFrames) return {};
  return sample;
}

Json sensor_inputs(const WorkDirectory& work, const std::vector<const View*>& sample) {
  Json frames = Json::array();
  for (const View* view : sample) {
    for (const FrameFile& frame : view->frames) {
      frames.push_back({work.content(frame.path), work.content(frame.mask), work.content(frame.flat), frame.bayer});
    }
  }
  return {{kAlgorithmInput, kSensorVersion}, {"the frames", hash_bytes(frames.dump())}};
}

// Empty for a frame that cannot be used. Matching will say why.
std::optional<Frame> frame_to_learn_from(const WorkDirectory& work, const View& view, int eye) {
  try {
    return load_frame(work, view, eye);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

Json findings_of(const SensorFlaws& flaws) {
  const std::string_view bytes(flaws.gain.ptr<char>(), flaws.gain.total() * flaws.gain.elemSize());
  return {{"dust_spots", flaws.dust_spots},
          {"stuck_pixels", flaws.stuck_pixels},
          {"pattern", flaws.pattern},
          {"digest", hash_bytes(bytes)}};
}

cv::Mat1f load_gain(const WorkDirectory& work, int eye) {
  return work.cache().fetch<cv::Mat>(gain_file(eye), [&] { return read_tiff(work / gain_file(eye)); });
}

}  // namespace

SensorGains::SensorGains(const WorkDirectory& work)
    : work_(work),
      sample_(views_to_learn_from(work)),
      inputs_(sensor_inputs(work, sample_)),
      record_(work.root(), "stereo/sensors.json"),
      findings_(record_.complete() ? record_.details() : Json::object()) {}

std::vector<std::string> SensorGains::staleness() const {
  if (!work_.has_frames()) return {};
  return record_.staleness(inputs_);
}

void SensorGains::learn() {
  findings_ = Json::object();
  std::array<std::optional<SensorFlaws>, 2> of_eyes;
  const auto learn_eye = [&](int eye) {
    of_eyes[eye] = learn_flaws(static_cast<int>(sample_.size()),
                               [&](int index) { return frame_to_learn_from(work_, *sample_[index], eye); });
  };
  // In pixels. Both eyes at once take twice the memory, which for larger frames is more than any stage needs.
  constexpr int kMostPixelsForBoth = 2'000'000;
  if (sample_.empty() || sample_[0]->cameras[kLeft].lens.size.area() <= kMostPixelsForBoth) {
    parallel_for(2, learn_eye);
  } else {
    for (const int eye : {kLeft, kRight}) learn_eye(eye);
  }
  for (const int eye : {kLeft, kRight}) {
    const std::optional<SensorFlaws>& flaws = of_eyes[eye];
    if (!flaws) continue;
    findings_[kEyeNames[eye]] = findings_of(*flaws);
    // Every view needs it, so it is kept whatever the budget.
    work_.cache().keep(gain_file(eye), cv::Mat(flaws->gain), 0);
  }
}

void SensorGains::bring_up_to_date() {
  if (staleness().empty()) return;
  record_.produce(inputs_, {gain_file(kLeft), gain_file(kRight)}, [&] {
    learn();
    for (const int eye : {kLeft, kRight}) {
      if (!findings_.contains(kEyeNames[eye])) continue;
      write_tiff(work_ / gain_file(eye), load_gain(work_, eye),
                 {.description = "each pixel's gain as learned from the frames, or NaN if it is stuck", .quick = true});
    }
    return findings_;
  });
}

void SensorGains::bring_up_to_date_in_memory() {
  if (!staleness().empty()) learn();
}

bool SensorGains::are_of(const Survey& stop) const {
  const Survey* learned_from = stop_to_learn_from(work_);
  return learned_from != nullptr && (learned_from == &stop || have_same_head(*learned_from, stop));
}

Json SensorGains::digest(int eye) const {
  return findings_.contains(kEyeNames[eye]) ? findings_[kEyeNames[eye]].at("digest") : Json();
}

void SensorGains::correct(std::array<Frame, 2>& frames) const {
  for (const int eye : {kLeft, kRight}) {
    if (findings_.contains(kEyeNames[eye])) apply_flat_field(load_gain(work_, eye), frames[eye]);
  }
}

}  // namespace shadowline
