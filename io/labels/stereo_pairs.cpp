#include "io/labels/stereo_pairs.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/call.h"
#include "core/error.h"
#include "io/images/image_file.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// The camera's pose in the rover's frame, from its pose in the frame that the label's model names.
Pose rover_from_camera(const Label& label, const Pose& stated) {
  const std::string& frame = label.model_frame;
  if (frame.empty() || frame.starts_with("ROVER") || frame.starts_with("LANDER")) return stated;
  if (frame.starts_with("SITE") && label.attitude && label.position) {
    const Pose site_from_rover{*label.attitude, *label.position};
    return site_from_rover.inverse() * stated;
  }
  throw InputError("{}: its camera model is in {}, which the label does not tie to the vehicle", label.image.string(),
                   frame);
}

// The instrument's name without its side, so that both eyes have the same.
std::string instrument_family(const Label& label) {
  std::string name = upper(label.instrument);
  for (const std::string_view side : {"LEFT", "RIGHT"}) {
    if (const std::size_t at = name.find(side); at != std::string::npos) name.erase(at, side.size());
  }
  return name;
}

// How badly two images fit as a pair, in degrees of pointing; empty if they are no pair.
std::optional<double> pairing_cost(const EyeImage& left, const EyeImage& right) {
  // As the logarithm of the focal lengths' ratio, so about 10%. More is another zoom or another downsampling.
  constexpr double kMostZoomDifference = 0.1;
  // In metres. Two images from nearer together than this are from one camera.
  constexpr double kLeastBaseline = 0.005;
  // The eyes may point a quarter of the field apart. Toe-in alone can exceed that for a long lens, so this much is
  // always allowed.
  constexpr double kToeInAllowance = radians(4);
  // The weights set an order: pointing and zoom decide, then the filter. The clock only breaks ties, because the eyes
  // can be exposed minutes apart.
  constexpr double kCostPerZoomDifference = 10;
  constexpr double kCostOfOtherFilter = 0.05;
  constexpr double kCostPerLogSecond = 0.01;

  if (left.eye != kLeft || right.eye != kRight) return {};
  if (!same_rover_position(left.label, right.label)) return {};
  if (instrument_family(left.label) != instrument_family(right.label)) return {};
  const Pose left_from_right = left.camera.map_from_camera.inverse() * right.camera.map_from_camera;
  if (left_from_right.translation.norm() < kLeastBaseline) return {};
  const double zoom_difference = std::abs(std::log(left.camera.lens.focal_length() / right.camera.lens.focal_length()));
  if (zoom_difference > kMostZoomDifference) return {};
  const double angle_apart = angle_between(left.direction, right.direction);
  if (angle_apart > std::max(left.half_field / 2, kToeInAllowance)) return {};

  const double filter_cost = left.label.filter == right.label.filter ? 0 : kCostOfOtherFilter;
  const double seconds_apart = std::abs(left.label.clock.value_or(0) - right.label.clock.value_or(0));
  return degrees(angle_apart) + kCostPerZoomDifference * zoom_difference + filter_cost +
         kCostPerLogSecond * std::log1p(seconds_apart);
}

std::multimap<double, EyePair> possible_pairs_by_cost(const std::vector<EyeImage>& images) {
  std::multimap<double, EyePair> pairs;
  for (const EyeImage& left : images) {
    stop_if_cancelled();
    for (const EyeImage& right : images) {
      if (const auto cost = pairing_cost(left, right)) pairs.emplace(*cost, EyePair{&left, &right});
    }
  }
  return pairs;
}

}  // namespace

EyeImage eye_image_from_label(Label label) {
  const std::string name = label.image.string();
  if (!fs::exists(label.data)) throw InputError("{}: it has a label, but the image is missing", label.data.string());
  if (!label.model) throw InputError("{}: its label has no camera model", name);
  if (!label.eye) throw InputError("{}: {} is not one eye of a stereo camera", name, label.instrument);
  if (label.size.empty()) label.size = read_image(label.image).size();
  const std::optional<Camera> stated = camera_from_cahv(*label.model, label.size);
  ensure(stated.has_value(), "a label keeps no degenerate camera model");
  const Camera camera{stated->lens, rover_from_camera(label, stated->map_from_camera)};
  const Field field(camera.lens);
  return {.label = label,
          .eye = *label.eye,
          .camera = camera,
          .direction = camera.map_from_camera.rotation * field.middle(),
          .half_field = field.reach()};
}

bool same_rover_position(const Label& a, const Label& b) {
  // In metres. It allows for labels that round the position differently, and is less than any drive.
  constexpr double kTolerance = 0.05;
  if (a.spacecraft != b.spacecraft || a.site != b.site || a.drive != b.drive) return false;
  return !a.position || !b.position || (*a.position - *b.position).norm() < kTolerance;
}

std::vector<EyePair> find_stereo_pairs(const std::vector<EyeImage>& images, std::vector<std::string>& left_over) {
  // Greedy matching: the best pair first, and each image once.
  std::set<const EyeImage*> used;
  std::vector<EyePair> pairs;
  for (const auto& [cost, pair] : possible_pairs_by_cost(images)) {
    if (used.contains(pair[kLeft]) || used.contains(pair[kRight])) continue;
    used.insert(pair.begin(), pair.end());
    pairs.push_back(pair);
  }
  std::sort(pairs.begin(), pairs.end());
  for (const EyeImage& image : images) {
    if (used.contains(&image)) continue;
    const int other_eye = image.eye == kLeft ? kRight : kLeft;
    left_over.push_back(fmt::format("{}: no {} image has the same rover position, pointing and zoom",
                                    image.label.image.string(), kEyeNames[other_eye]));
  }
  return pairs;
}

}  // namespace shadowline
