#include "robot/objects/close_up.h"

#include <opencv2/imgproc.hpp>

#include "core/grid.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// In pixels across the object. The coarse close-up is quick to search in, and more than the fine one has would add
// time and no accuracy.
constexpr double kCoarseObjectPixels = 18;
constexpr double kFineObjectPixels = 56;
// A close-up reaches this far from the blob's middle, in the object's radii, and some pixels more for the blur.
constexpr double kCloseUpReach = 1.3;
constexpr int kCloseUpRim = 4;

// What all close-ups of a sighting are made from.
struct SightingInView {
  const ColourView& view;
  const ObjectSighting& sighting;
  const ObjectModel& model;
};

// With `object_pixels` across a ball of `radius`, unless the view has fewer.
CloseUpCamera camera_on(const SightingInView& seen, int eye, double radius, double object_pixels) {
  const PlacedView& view = seen.view.placed;
  const double pixel_size = std::max(seen.sighting.pixel_size, 2 * radius / object_pixels);
  const Vec3 centre = view.map_from_rectified * Vec3(eye == kRight ? view.rectification.baseline : 0, 0, 0);
  return {.map_from_camera = {rotation_between(Vec3::UnitZ(), seen.sighting.position() - centre), centre},
          .focal_length = seen.sighting.range / pixel_size,
          .side = 2 * (cvCeil(kCloseUpReach * radius / pixel_size) + kCloseUpRim) + 1};
}

// For each pixel of the close-up, the place in that eye's rectified picture.
cv::Mat2f places_in_view(const CloseUpCamera& camera, const PlacedView& view, int eye) {
  const Mat3 rectified_from_camera = view.map_from_rectified.rotation.transpose() * camera.map_from_camera.rotation;
  cv::Mat2f places(camera.side, camera.side);
  for (int y = 0; y < camera.side; ++y) {
    for (int x = 0; x < camera.side; ++x) {
      const Vec3 direction(x - camera.middle(), y - camera.middle(), camera.focal_length);
      const Vec2 place = view.rectification.pixel(eye, rectified_from_camera * direction);
      places(y, x) = cv::Vec2d(place.x(), place.y());
    }
  }
  return places;
}

// `reduction` is the pixels of the picture in one of the result.
cv::Mat3b resampled_picture(const cv::Mat3b& picture, const cv::Mat2f& places, double reduction) {
  // In the result's pixels: the blur that keeps a reduced picture from aliasing.
  constexpr double kAntiAliasBlur = 0.5;
  const cv::Rect used = cv::boundingRect(places.reshape(2, 1)) & cv::Rect({}, picture.size());
  cv::Mat3b part = picture(used).clone();
  if (reduction > 1) cv::GaussianBlur(part, part, {}, kAntiAliasBlur * std::sqrt(square(reduction) - 1));
  cv::Mat3b result;
  cv::remap(part, result, places - cv::Scalar(used.x, used.y), cv::noArray(), cv::INTER_CUBIC, cv::BORDER_REPLICATE);
  return result;
}

// The map's point at a place in the left picture; NaN where there is none.
Vec3 stereo_point(const ColourView& view, const cv::Vec2f& place) {
  const cv::Point pixel(cvRound(place[0]), cvRound(place[1]));
  if (!cv::Rect({}, view.map.disparity.size()).contains(pixel)) return Vec3::Constant(kNan);
  return view.placed.map_from_rectified *
         view.placed.rectification.point(Vec2(pixel.x, pixel.y), view.map.disparity(pixel));
}

// 255 where the left eye sees the vehicle, or ground that is nearer than the object.
cv::Mat1b hidden_pixels(const SightingInView& seen, const cv::Mat2f& places_in_left) {
  constexpr double kRangeSigmas = 2;
  const ObjectSighting& sighting = seen.sighting;
  const double nearest = sighting.range - seen.model.solid.radius() - kRangeSigmas * sighting.range_sigma;
  cv::Mat1b reasons;
  cv::remap(seen.view.map.reason, reasons, places_in_left, cv::noArray(), cv::INTER_NEAREST);
  cv::Mat1b hidden = reasons == kVehicle;
  for (int index = 0; index < static_cast<int>(hidden.total()); ++index) {
    if ((stereo_point(seen.view, places_in_left(index)) - sighting.ray.origin).norm() < nearest) hidden(index) = 255;
  }
  return hidden;
}

// 255 outside the frame and where its data was lost, since a rectified picture is exactly black there.
cv::Mat1b lost_pixels(const cv::Mat3b& picture, const cv::Mat2f& places) {
  cv::Mat3b nearest;
  cv::remap(picture, nearest, places, cv::noArray(), cv::INTER_NEAREST);
  cv::Mat1b lost;
  cv::inRange(nearest, cv::Scalar::all(0), cv::Scalar::all(0), lost);
  return lost;
}

// The largest connected part of the mask.
cv::Mat1b largest_part(const cv::Mat1b& mask) {
  cv::Mat1i labels;
  cv::Mat1i statistics;
  cv::Mat centroids;
  const int count = cv::connectedComponentsWithStats(mask, labels, statistics, centroids);
  if (count < 2) return mask;
  cv::Point largest;
  cv::minMaxLoc(statistics.col(cv::CC_STAT_AREA).rowRange(1, count), nullptr, nullptr, nullptr, &largest);
  return labels == largest.y + 1;
}

cv::Mat1d chroma_along_hue(const cv::Mat3b& picture, const Paint& paint, const cv::Mat1b& blob) {
  const cv::Scalar mean = cv::mean(picture, blob);
  const Vec3 hue = chroma_of(paint.balanced(cv::Vec3d(mean[0], mean[1], mean[2]))).normalized();
  cv::Mat1d chroma(picture.size());
  std::transform(picture.begin(), picture.end(), chroma.begin(),
                 [&](const cv::Vec3b& pixel) { return hue.dot(paint.balanced(pixel)); });
  return chroma;
}

// The same for all pixels, since a sigma that grew with each pixel's own paint would draw the outline inwards.
double sigma_of_paint(const cv::Mat1d& paint, const cv::Mat1b& is_ground) {
  // Dust and wear vary a painted face by about this share of the brightest.
  constexpr double kPaintVariation = 0.05;
  std::vector<double> on_ground;
  for (int index = 0; index < static_cast<int>(paint.total()); ++index) {
    if (is_ground(index) != 0) on_ground.push_back(std::abs(paint(index)));
  }
  return std::hypot(kSigmasPerMedian * median(on_ground), kPaintVariation * cv::norm(paint, cv::NORM_INF));
}

// Empty if that eye does not show the paint. What hides the object from the left eye is taken to hide it from both.
std::optional<CloseUp> close_up_of(const SightingInView& seen, int eye, double object_pixels, double pointing_sigma) {
  // In levels of 255, of the brightest channel.
  constexpr int kTooDarkForColour = 16;
  // In pixels. Blur mixes what hides the object into the pixels beside it.
  constexpr int kBlindRim = 2;
  const ColourView& view = seen.view;
  const double radius = seen.model.solid.radius();
  const CloseUpCamera camera = camera_on(seen, eye, radius, object_pixels);
  const cv::Mat2f places = places_in_view(camera, view.placed, eye);
  const cv::Mat1b lost = lost_pixels(view.pictures[eye], places);
  if (cv::countNonZero(~lost) == 0) return std::nullopt;
  const cv::Mat3b picture =
      resampled_picture(view.pictures[eye], places, view.placed.rectification.pixels_per_radian / camera.focal_length);
  const Paint paint(seen.model.colour, median_colour(view.pictures[eye], known_mask(view.map.disparity)));
  const cv::Mat1b painted = paint.mask(picture);
  if (cv::countNonZero(painted) == 0) return std::nullopt;
  const cv::Mat2f places_in_left = places_in_view(camera_on(seen, kLeft, radius, object_pixels), view.placed, kLeft);
  cv::Mat1b blind = lost | (hidden_pixels(seen, places_in_left) & ~painted);
  cv::dilate(blind, blind, cv::Mat(), cv::Point(-1, -1), kBlindRim);

  CloseUp close_up{
      .camera = camera, .blob = largest_part(painted), .pointing_sigma = pointing_sigma * camera.focal_length};
  close_up.paint = chroma_along_hue(picture, paint, close_up.blob);
  close_up.weight = cv::Mat1d(picture.size(), 1 / sigma_of_paint(close_up.paint, ~(painted | blind)));
  close_up.weight.setTo(0, blind);
  cv::inRange(picture, cv::Scalar::all(0), cv::Scalar::all(kTooDarkForColour), close_up.may_be_paint);
  close_up.may_be_paint |= painted;
  return close_up;
}

PointsAround points_around(const SightingInView& seen, const CloseUp& close_up) {
  // In pixels: half a matching window, within which the object's disparity and the ground's are mixed.
  constexpr int kMixedRim = 3;
  // In the object's radii: wide enough to show the ground's slope on all sides.
  constexpr double kGroundReach = 2.2;
  PointsAround points{.range_sigma = seen.sighting.range_sigma};
  const auto collect = [&](const CloseUpCamera& camera, const cv::Mat1b& mask, std::vector<Vec3>& collected) {
    const cv::Mat2f places = places_in_view(camera, seen.view.placed, kLeft);
    for (int index = 0; index < static_cast<int>(places.total()); ++index) {
      const Vec3 point = stereo_point(seen.view, places(index));
      if ((mask.empty() || mask(index) != 0) && point.allFinite()) collected.push_back(point);
    }
  };
  cv::Mat1b inner;
  cv::erode(close_up.blob, inner, cv::Mat(), cv::Point(-1, -1), kMixedRim);
  collect(close_up.camera, inner, points.on_object);

  const double radius = seen.model.solid.radius();
  collect(camera_on(seen, kLeft, kGroundReach * radius, kFineObjectPixels), cv::Mat1b(), points.on_ground);
  const double least_distance = radius + kMixedRim * seen.sighting.pixel_size;
  std::erase_if(points.on_ground, [&](const Vec3& point) {
    const double distance = (point - seen.sighting.position()).head<2>().norm();
    return distance < least_distance || distance > least_distance + (kGroundReach - 1) * radius;
  });
  return points;
}

}  // namespace

ObjectView view_of_object(const ColourView& view, const ObjectSighting& sighting, const ObjectModel& model,
                          double pointing_sigma) {
  const SightingInView seen{view, sighting, model};
  ObjectView result;
  for (const int eye : {kLeft, kRight}) {
    if (view.pictures[eye].empty()) continue;
    if (auto coarse = close_up_of(seen, eye, kCoarseObjectPixels, pointing_sigma)) {
      result.coarse.push_back(std::move(*coarse));
    }
    const std::optional<CloseUp> fine = close_up_of(seen, eye, kFineObjectPixels, pointing_sigma);
    if (!fine) continue;
    result.fine.push_back(*fine);
    if (eye == kLeft) result.points = points_around(seen, *fine);
  }
  return result;
}

}  // namespace shadowline
