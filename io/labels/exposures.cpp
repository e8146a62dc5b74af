#include "io/labels/exposures.h"

#include <numeric>
#include <set>

#include "core/call.h"
#include "core/limits.h"

namespace shadowline {
namespace {

// Whether one camera took both, through one filter, from one place and pointed one way.
bool same_viewpoint(const EyeImage& a, const EyeImage& b, double largest_turn) {
  // In metres. Linearising a model moves its centre by less.
  constexpr double kSameCentre = 0.003;
  const Pose& one = a.camera.map_from_camera;
  const Pose& other = b.camera.map_from_camera;
  return a.eye == b.eye && a.label.instrument == b.label.instrument && a.label.filter == b.label.filter &&
         same_rover_position(a.label, b.label) && (one.translation - other.translation).norm() < kSameCentre &&
         vector_from_rotation(one.rotation.transpose() * other.rotation).norm() < largest_turn;
}

// The share of one image's field that the other's frame covers.
double share_covered(const EyeImage& image, const EyeImage& other) {
  // In pixels. The field's outermost directions are the centres of its own edge pixels, which may be the smaller.
  constexpr double kEdgeSlack = -1;
  const Mat3 other_from_image =
      other.camera.map_from_camera.rotation.transpose() * image.camera.map_from_camera.rotation;
  const Field field(image.camera.lens);
  const Field other_field(other.camera.lens);
  const auto covered = std::ranges::count_if(field.directions(), [&](const Vec3& direction) {
    const auto pixel = other_field.project(other_from_image * direction);
    return pixel && other.camera.lens.contains(*pixel, kEdgeSlack);
  });
  return static_cast<double>(covered) / static_cast<double>(std::max<std::size_t>(field.directions().size(), 1));
}

// Whether they are two products of one exposure, with much the same field. A tile or a sub-frame is not.
bool same_exposure(const EyeImage& a, const EyeImage& b) {
  // In seconds. Labels round the clock differently.
  constexpr double kSameClock = 0.01;
  // In radians. Without a clock, only the very same pointing shows one exposure.
  constexpr double kSamePointing = 1e-5;
  // Products may differ by a border of dark pixels.
  constexpr double kSameField = 0.75;
  // Linearising turns each eye by about its toe-in, and crops or widens its field.
  constexpr double kLinearisedTurn = radians(5);
  constexpr double kLinearisedField = 0.4;
  if (seconds_between(a.label, b.label) > kSameClock) return false;
  const bool one_is_linearised = a.label.linearised != b.label.linearised;
  return same_viewpoint(a, b, one_is_linearised ? kLinearisedTurn : kSamePointing) &&
         std::min(share_covered(a, b), share_covered(b, a)) > (one_is_linearised ? kLinearisedField : kSameField);
}

// Resampling loses detail. Of equals, the last name is the highest version, and RAD goes before ILT and EDR.
auto merit_of(const EyeImage* image) {
  const Label& label = image->label;
  return std::tuple(!label.linearised, image->camera.lens.size.area(), label.attitude.has_value(), label.bands,
                    label.data.filename().string());
}

// Where `tile` lies in the pixels of `first`. Empty unless the two differ only in the part of the sensor that was read.
std::optional<cv::Rect> window_in(const EyeImage& first, const EyeImage& tile) {
  // Navcam reads a frame out in several exposures, within so many seconds.
  constexpr double kLongestReadOut = 60;
  // In pixels. Labels give a model to six digits.
  constexpr double kSamePixel = 0.1;
  if (seconds_between(first.label, tile.label) > kLongestReadOut || first.label.bayer != tile.label.bayer) return {};
  const Lens& lens = first.camera.lens;
  if (!same_viewpoint(first, tile, kSamePixel / lens.focal_length())) return {};
  const Vec2 shift(lens.cx - tile.camera.lens.cx, lens.cy - tile.camera.lens.cy);
  if (!(shift.lpNorm<Eigen::Infinity>() < limits::kImageSide)) return {};
  const cv::Rect window({cvRound(shift.x()), cvRound(shift.y())}, tile.camera.lens.size);
  if (!(largest_difference(lens.read_out(window, 1), tile.camera.lens) < kSamePixel)) return {};
  return window;
}

struct TileGroup {
  std::vector<const EyeImage*> tiles;
  // In the first tile's pixels.
  std::vector<cv::Rect> windows;

  cv::Rect bounds() const { return std::accumulate(windows.begin(), windows.end(), cv::Rect(), std::bit_or()); }

  // A tile must meet one that is there, and be mostly new: else it is another exposure of the same ground.
  bool add_if_it_fits(const EyeImage& tile) {
    const std::optional<cv::Rect> window = window_in(*tiles[0], tile);
    if (!window) return false;
    const auto meets = [&](const cv::Rect& other) {
      return ((*window - cv::Point(1, 1) + cv::Size(2, 2)) & other).area() > 1;
    };
    const auto repeats = [&](const cv::Rect& other) {
      return 2 * (*window & other).area() > std::min(window->area(), other.area());
    };
    const cv::Rect joined = bounds() | *window;
    const bool is_too_large = std::max(joined.width, joined.height) > limits::kImageSide ||
                              std::int64_t{joined.width} * joined.height > limits::kImagePixels;
    if (std::ranges::none_of(windows, meets) || std::ranges::any_of(windows, repeats) || is_too_large) return false;
    tiles.push_back(&tile);
    windows.push_back(*window);
    return true;
  }
};

EyeImage joined_image(const TileGroup& group) {
  EyeImage image = *group.tiles[0];
  if (group.tiles.size() == 1) return image;
  const cv::Rect bounds = group.bounds();
  image.frame = {.path = image.frame.path, .bayer = image.frame.bayer};
  for (std::size_t index = 0; index < group.tiles.size(); ++index) {
    const FrameFile& tile = group.tiles[index]->frame;
    image.frame.tiles.push_back({tile.path, tile.sidecar, tile.mask, group.windows[index] - bounds.tl()});
  }
  image.set_camera({image.camera.lens.read_out(bounds, 1), image.camera.map_from_camera});
  return image;
}

}  // namespace

std::vector<EyeImage> best_of_each_exposure(const std::vector<EyeImage>& images, SetAside& set_aside) {
  const bool only_thumbnails = std::ranges::all_of(images, [](const EyeImage& image) { return image.label.thumbnail; });
  std::vector<const EyeImage*> best_first;
  best_first.reserve(images.size());
  for (const EyeImage& image : images) best_first.push_back(&image);
  std::ranges::stable_sort(best_first, std::greater(), merit_of);
  std::set<const EyeImage*> chosen;
  for (const EyeImage* image : best_first) {
    stop_if_cancelled();
    if (image->label.thumbnail && !only_thumbnails) continue;
    if (std::ranges::none_of(chosen, [&](const EyeImage* other) { return same_exposure(*image, *other); })) {
      chosen.insert(image);
    }
  }
  std::vector<EyeImage> kept;
  for (const EyeImage& image : images) {
    if (chosen.contains(&image)) {
      kept.push_back(image);
    } else {
      const bool as_thumbnail = image.label.thumbnail && !only_thumbnails;
      set_aside[as_thumbnail ? "thumbnails" : "other products or versions of an exposure that is used"].push_back(
          image.label.data);
    }
  }
  return kept;
}

std::vector<EyeImage> with_tiles_joined(const std::vector<EyeImage>& images) {
  std::vector<EyeImage> joined;
  std::vector<bool> taken(images.size());
  for (std::size_t first = 0; first < images.size(); ++first) {
    if (taken[first]) continue;
    stop_if_cancelled();
    TileGroup group{.tiles = {&images[first]}, .windows = {{{}, images[first].camera.lens.size}}};
    // A tile may meet only one that comes later in the list, so the search repeats.
    for (std::size_t before = 0; before < group.tiles.size();) {
      before = group.tiles.size();
      for (std::size_t other = first + 1; other < images.size(); ++other) {
        if (!taken[other]) taken[other] = group.add_if_it_fits(images[other]);
      }
    }
    joined.push_back(joined_image(group));
  }
  return joined;
}

}  // namespace shadowline
