#include "io/labels/stereo_pairs.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/call.h"
#include "io/labels/spacecraft.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// Of the focal lengths. Curiosity's Mastcams differ by 3, and the two ends of Mastcam-Z's zoom by just over 4.
constexpr double kLargestZoomRatio = 4.5;

// The instrument's name without its side, so that both eyes have the same.
std::string instrument_family(const Label& label) {
  std::string name = upper(label.instrument);
  for (const std::string_view side : {"LEFT", "RIGHT"}) {
    if (const std::size_t at = name.find(side); at != std::string::npos) name.erase(at, side.size());
  }
  return name;
}

// An image with its lines of sight, on a lattice over its frame.
struct Sight {
  explicit Sight(const EyeImage& eye) : image(&eye), field(eye.camera.lens) {
    // Enough to tell a share to a few hundredths.
    constexpr int kRaysPerSide = 7;
    const Lens& lens = eye.camera.lens;
    for (int row = 0; row < kRaysPerSide; ++row) {
      for (int column = 0; column < kRaysPerSide; ++column) {
        const auto ray = lens.unproject(lens.centre().cwiseProduct(Vec2(2 * column + 1, 2 * row + 1)) / kRaysPerSide);
        if (ray) directions.emplace_back(eye.camera.map_from_camera.rotation * ray->direction);
      }
    }
    // The rover's z is down.
    height = -spacecraft_named(eye.label.spacecraft).ground_height - eye.camera.map_from_camera.translation.z();
  }

  const EyeImage* image;
  Field field;
  // In the rover's frame.
  std::vector<Vec3> directions;
  // Of the camera over the ground, in metres.
  double height = 0;
};

// The share of what `one` sees that `other` sees too, if it is `nearness` times as near as level ground would be.
double share_seen_by_other(const Sight& one, const Sight& other, double nearness) {
  // In metres: for a camera whose label puts it at or under the ground.
  constexpr double kLeastHeight = 0.3;
  // Towards and above the horizon, there may be a hill ten camera heights away.
  constexpr double kFlattestDescent = 0.1;
  const Pose other_from_rover = other.image->camera.map_from_camera.inverse();
  const auto is_seen = [&](const Vec3& direction) {
    const double range = std::max(one.height, kLeastHeight) / std::max(direction.z(), kFlattestDescent) / nearness;
    const auto pixel =
        other.field.project(other_from_rover * Vec3(one.image->camera.map_from_camera.translation + range * direction));
    return pixel && other.field.lens().contains(*pixel);
  };
  const auto seen = std::ranges::count_if(one.directions, is_seen);
  return seen == 0 ? 0 : static_cast<double>(seen) / static_cast<double>(one.directions.size());
}

// The share of the narrower field that both eyes see. Slopes and rocks move the ground, so a few ranges are tried.
double common_share(const Sight& left, const Sight& right) {
  // More than the parallax of any ground that two eyes can match.
  constexpr double kLargestParallax = radians(30);
  const double angle_apart = angle_between(left.image->direction, right.image->direction);
  if (angle_apart > left.image->half_field + right.image->half_field + kLargestParallax) return 0;
  const bool left_is_narrower = left.image->half_field < right.image->half_field;
  double share = 0;
  for (const double nearness : {0.01, 0.5, 0.75, 1.0, 1.5, 2.0}) {
    share = std::max(share, left_is_narrower ? share_seen_by_other(left, right, nearness)
                                             : share_seen_by_other(right, left, nearness));
  }
  return share;
}

// How badly two images fit as a pair; empty if they are no pair.
std::optional<double> pairing_cost(const Sight& left_sight, const Sight& right_sight) {
  // In metres. Two images from nearer together than this are from one camera.
  constexpr double kLeastBaseline = 0.005;
  // Neighbours in a mosaic share about a fifth of their fields.
  constexpr double kLeastCommonShare = 0.3;
  // The mast does not move in less than so many seconds, so the labels' pointing errors cancel between the eyes.
  constexpr double kSameMoment = 3;
  // The weights set an order: first the moment, then the zoom, the ground in common and the pointing, and then the
  // filter. Beyond that the clock only breaks ties, because the eyes can be exposed minutes apart.
  constexpr double kCostOfOtherMoment = 100;
  constexpr double kCostPerLogZoom = 10;
  constexpr double kCostOfNothingInCommon = 10;
  constexpr double kCostOfOtherFilter = 0.05;
  constexpr double kCostPerLogSecond = 0.01;

  const EyeImage& left = *left_sight.image;
  const EyeImage& right = *right_sight.image;
  if (left.eye != kLeft || right.eye != kRight) return {};
  if (!same_rover_position(left.label, right.label)) return {};
  if (instrument_family(left.label) != instrument_family(right.label)) return {};
  if ((left.camera.map_from_camera.translation - right.camera.map_from_camera.translation).norm() < kLeastBaseline) {
    return {};
  }
  const double log_zoom = std::abs(std::log(left.camera.lens.focal_length() / right.camera.lens.focal_length()));
  if (log_zoom > std::log(kLargestZoomRatio)) return {};
  const double share = common_share(left_sight, right_sight);
  if (share < kLeastCommonShare) return {};

  const double seconds = seconds_between(left.label, right.label);
  return (seconds > kSameMoment ? kCostOfOtherMoment : 0) + kCostPerLogZoom * log_zoom +
         kCostOfNothingInCommon * (1 - share) + degrees(angle_between(left.direction, right.direction)) +
         (left.label.filter == right.label.filter ? 0 : kCostOfOtherFilter) + kCostPerLogSecond * std::log1p(seconds);
}

std::multimap<double, EyePair> possible_pairs_by_cost(const std::vector<EyeImage>& images) {
  const std::vector<Sight> sights(images.begin(), images.end());
  std::multimap<double, EyePair> pairs;
  for (const Sight& left : sights) {
    stop_if_cancelled();
    for (const Sight& right : sights) {
      if (const auto cost = pairing_cost(left, right)) pairs.emplace(*cost, EyePair{left.image, right.image});
    }
  }
  return pairs;
}

}  // namespace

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
    left_over.push_back(fmt::format(
        "{}: no {} image sees the same ground from the same rover position, with a focal length within a factor of {}",
        image.label.image.string(), kEyeNames[other_eye], kLargestZoomRatio));
  }
  return pairs;
}

}  // namespace shadowline
