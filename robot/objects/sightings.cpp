#include "robot/objects/sightings.h"

#include <opencv2/imgproc.hpp>

#include "core/statistics.h"

namespace shadowline {
namespace {

// Fewer are a hot pixel, or a colour fringe.
constexpr int kFewestBlobPixels = 5;
// In pixels: the error of a small blob's disparity, and how far blur moves its outline each way.
constexpr double kBlobDisparitySigma = 0.25;
constexpr double kOutlineBlur = 1.5;

using BlobPixels = std::vector<cv::Point>;

std::vector<BlobPixels> blobs_in(const cv::Mat1b& mask) {
  if (cv::countNonZero(mask) < kFewestBlobPixels) return {};
  cv::Mat1i labels;
  std::vector<BlobPixels> blobs(cv::connectedComponents(mask, labels));
  for (int y = 0; y < labels.rows; ++y) {
    for (int x = 0; x < labels.cols; ++x) {
      if (labels(y, x) != 0) blobs[labels(y, x)].emplace_back(x, y);
    }
  }
  std::erase_if(blobs, [](const BlobPixels& blob) { return blob.size() < kFewestBlobPixels; });
  return blobs;
}

cv::Rect with_rim(const BlobPixels& blob, int rim, cv::Size picture) {
  return (cv::boundingRect(blob) - cv::Point(rim, rim) + cv::Size(2 * rim, 2 * rim)) & cv::Rect({}, picture);
}

// The median in and closely around the blob, since a painted face often has a match only at its edges. Empty if too
// little of it is matched.
std::optional<double> disparity_of_blob(const BlobPixels& blob, const cv::Mat1f& disparity) {
  constexpr int kRim = 3;
  constexpr std::size_t kFewestMatched = 5;
  const auto matched_among = [&](const BlobPixels& pixels) {
    std::vector<float> values;
    for (const cv::Point pixel : pixels) {
      if (!std::isnan(disparity(pixel))) values.push_back(disparity(pixel));
    }
    return values;
  };
  std::vector<float> values = matched_among(blob);
  if (values.size() < kFewestMatched) {
    const cv::Mat1f near = disparity(with_rim(blob, kRim, disparity.size()));
    std::copy_if(near.begin(), near.end(), std::back_inserter(values), [](float value) { return !std::isnan(value); });
  }
  if (values.size() < kFewestMatched) return std::nullopt;
  return median(values);
}

// Whether the blob has the paint's colour against the ground right around it, and not only against the picture's
// median. That rules out a part of the picture that the lens or the sun's angle tints. It also rules out a small
// shadow, which looks coloured because a camera blurs colour more than brightness. Blur only moves colour from the
// shadow's fringe into the shadow, so the two are summed.
bool stands_out_locally(const BlobPixels& blob, const cv::Mat3b& picture, const Paint& paint) {
  // In pixels from the blob: as far as its colour is blurred, and as far as the ground is taken.
  constexpr int kFringeReach = 2;
  constexpr int kGroundReach = 6;
  // The soil's own colour varies by less than this.
  constexpr double kSoilChromaticity = 0.035;
  const cv::Rect area = with_rim(blob, kGroundReach, picture.size());
  const auto sum_over = [&](const cv::Mat1b& mask) {
    const cv::Scalar sum = cv::mean(picture(area), mask) * cv::countNonZero(mask);
    return paint.balanced(cv::Vec3d(sum[0], sum[1], sum[2]));
  };
  cv::Mat1b mask = cv::Mat1b::zeros(area.size());
  for (const cv::Point pixel : blob) mask(pixel - area.tl()) = 255;
  const double brightness = sum_over(mask).sum();
  cv::dilate(mask, mask, cv::Mat(), cv::Point(-1, -1), kFringeReach);
  const Vec3 with_fringe = sum_over(mask);
  const Vec3 ground = sum_over(~mask);
  const Vec3 chroma = chroma_of(with_fringe) - with_fringe.sum() / std::max(ground.sum(), 1.0) * chroma_of(ground);
  const auto pixels = static_cast<double>(blob.size());
  return chroma.norm() > kSoilChromaticity * with_fringe.sum() && paint.is_paint(chroma / pixels, brightness / pixels);
}

bool may_go_on_unseen(const BlobPixels& blob, const ObjectSighting& sighting, const PlacedView& view,
                      const DisparityMap& map, const Solid& solid) {
  constexpr int kRim = 2;
  // The ground at its foot is nearer too, but not by so many of its radii, or of its range's sigmas.
  constexpr double kClearlyNearer = 2;
  const double nearest = sighting.range - kClearlyNearer * (solid.radius() + sighting.range_sigma);
  const auto hides = [&](cv::Point pixel) {
    if (!cv::Rect({}, map.reason.size()).contains(pixel)) return true;
    const std::uint8_t reason = map.reason(pixel);
    return reason == kOutsideField || reason == kLostData || reason == kVehicle ||
           view.rectification.point(Vec2(pixel.x, pixel.y), map.disparity(pixel)).norm() < nearest;
  };
  const std::array<cv::Point, 4> steps = {{{kRim, 0}, {-kRim, 0}, {0, kRim}, {0, -kRim}}};
  return std::ranges::any_of(blob, [&](cv::Point pixel) {
    return std::ranges::any_of(steps, [&](cv::Point step) { return hides(pixel + step); });
  });
}

// `area` is in pixels.
ObjectSighting::Size judge_size(const ObjectSighting& sighting, double area, const Solid& solid) {
  // So much of its smallest face must show, since the rest may be hidden or in black shade.
  constexpr double kLeastShareInSight = 0.5;
  // For a stated size that is a little off. Within it, the fit of the shape decides.
  constexpr double kSizeSlack = 1.15;
  constexpr double kRangeSigmas = 3;
  const double range_slack = 1 + kRangeSigmas * sighting.range_sigma / sighting.range;
  if (sighting.radius - kOutlineBlur * sighting.pixel_size > kSizeSlack * range_slack * solid.radius()) {
    return ObjectSighting::Size::kTooLarge;
  }
  const double smallest_face = solid.volume() / solid.size.maxCoeff();
  const double seen_area = area * square(range_slack * sighting.pixel_size);
  return seen_area < kLeastShareInSight * smallest_face ? ObjectSighting::Size::kTooSmall
                                                        : ObjectSighting::Size::kFitting;
}

}  // namespace

std::vector<ObjectSighting> find_sightings(const PlacedView& view, const cv::Mat3b& picture, const DisparityMap& map,
                                           const Paint& paint, const Solid& solid) {
  // In pixels. With less, the range is not known to a quarter.
  constexpr double kLeastParallax = 4 * kBlobDisparitySigma;
  // In levels of 255. Raw frames from Mars have so much too little blue in their shadows.
  constexpr double kBlackLevelError = 10;
  constexpr int kFewestClearPixels = 3;
  const Rectification& rectification = view.rectification;
  cv::Mat1b mask = paint.mask(picture);
  mask.setTo(0, (map.reason == kSky) | (map.reason == kVehicle));
  std::vector<ObjectSighting> sightings;
  for (const BlobPixels& blob : blobs_in(mask)) {
    const std::optional<double> disparity = disparity_of_blob(blob, map.disparity);
    const double parallax = disparity ? *disparity - rectification.disparity_at_infinity() : 0;
    if (parallax < kLeastParallax || !stands_out_locally(blob, picture, paint)) continue;
    const auto area = static_cast<double>(blob.size());
    Vec2 middle = Vec2::Zero();
    Vec3 chroma = Vec3::Zero();
    int clear_pixels = 0;
    for (const cv::Point pixel : blob) {
      const Vec3 colour = paint.balanced(picture(pixel));
      clear_pixels += paint.is_paint(chroma_of(colour), colour.sum(), kBlackLevelError) ? 1 : 0;
      middle += Vec2(pixel.x, pixel.y) / area;
      chroma += chroma_of(colour);
    }
    ObjectSighting sighting{.ray = {view.map_from_rectified.translation, view.direction(middle)},
                            .range = rectification.point(middle, *disparity).norm(),
                            .has_clear_colour = clear_pixels >= kFewestClearPixels,
                            .hue_error = paint.hue_error(chroma)};
    sighting.range_sigma = sighting.range * kBlobDisparitySigma / parallax;
    sighting.pixel_size = sighting.range / rectification.pixels_per_radian;
    // Towards the baseline's ends, the rows of a rectified picture lie closer together.
    const double row_spacing = std::cos(rectification.column_angle(kLeft, middle.x()));
    std::vector<cv::Point2f> evenly_spaced(blob.size());
    std::ranges::transform(blob, evenly_spaced.begin(),
                           [&](cv::Point pixel) { return cv::Point2d(pixel.x, row_spacing * pixel.y); });
    const cv::Size2f sides = cv::minAreaRect(evenly_spaced).size;
    sighting.radius = (std::max(sides.width, sides.height) + 1) * sighting.pixel_size / 2;
    sighting.size = judge_size(sighting, row_spacing * area, solid);
    sighting.is_partial = may_go_on_unseen(blob, sighting, view, map, solid);
    sightings.push_back(sighting);
  }
  return sightings;
}

}  // namespace shadowline
