#include "dem/panorama.h"

#include <opencv2/imgproc.hpp>
#include <optional>

#include "core/error.h"
#include "core/simd/shrink_kernel.h"
#include "dem/feather.h"
#include "dem/surface.h"

namespace shadowline {
namespace {

// The mapping from the panorama to a view is evaluated at the middles of squares of this many pixels, the lattice, and
// interpolated between them. A smaller step follows the ground's parallax more closely, and takes longer.
constexpr int kPanoramaStep = 8;

// The cosine and the sine at each node along one axis of the panorama, whose angle falls from `at_edge`.
std::vector<Vec2> node_angles(const Panorama& panorama, double at_edge, int count) {
  std::vector<Vec2> angles(count);
  for (int node = 0; node < count; ++node) {
    const double angle = at_edge - (node + 0.5) * kPanoramaStep / panorama.pixels_per_radian;
    angles[node] = {std::cos(angle), std::sin(angle)};
  }
  return angles;
}

// Returns the headings (x), counted from `middle_heading`, and the elevations (y) that the views cover.
Eigen::AlignedBox2d angles_in_view(const ViewSource& source, double middle_heading) {
  // A view's sides are curved in the panorama, so its corners are not enough.
  constexpr int kSamplesPerSide = 9;
  Eigen::AlignedBox2d angles;
  for (const PlacedView& view : source.views) {
    for (const Vec3& direction : view.sample_directions(kSamplesPerSide)) {
      const double heading = std::atan2(direction.y(), direction.x());
      angles.extend(Vec2(wrap_angle(heading - middle_heading), std::asin(direction.z())));
    }
  }
  return angles;
}

// Sets the panorama's geometry, and returns its size in pixels, which is whole steps.
cv::Size frame_panorama(const ViewSource& source, Panorama& panorama) {
  // In pixels. It bounds the memory and the file, at a size that image viewers still handle well.
  constexpr double kLongestSide = 4096;
  // Views that span more go all the way round: the samples of their directions leave gaps of nearly the rest.
  constexpr double kAllRound = radians(340);

  Vec3 ahead = Vec3::Zero();
  double finest_resolution = 0;
  for (const PlacedView& view : source.views) {
    panorama.viewpoint += view.map_from_rectified.translation / static_cast<double>(source.views.size());
    ahead += view.direction(view.centre());
    finest_resolution = std::max(finest_resolution, view.rectification.pixels_per_radian);
  }
  const double middle_heading = std::atan2(ahead.y(), ahead.x());
  const Eigen::AlignedBox2d angles = angles_in_view(source, middle_heading);
  const bool all_round = angles.sizes().x() > kAllRound;
  const double width = all_round ? 2 * kPi : angles.sizes().x();
  const double height = angles.sizes().y();
  const double most_columns = kLongestSide * std::min(1.0, width / height);
  const int columns = cvCeil(std::min(finest_resolution * width, most_columns) / kPanoramaStep) * kPanoramaStep;
  panorama.pixels_per_radian = columns / width;
  panorama.first_heading = all_round ? kPi : middle_heading + angles.max().x();
  panorama.top_elevation = angles.max().y();
  return {columns, cvCeil(height * panorama.pixels_per_radian / kPanoramaStep) * kPanoramaStep};
}

// Returns a small image of the parallax that a view sees, without gaps.
cv::Mat1f coarse_parallax(const ViewSource& source, int index) {
  // In pixels. Even a poor match is nearer the truth than the guess that would replace it.
  constexpr float kLargestSigma = 1;
  // The picture is warped by this parallax, and a finer one would tear it at the outlines of rocks.
  constexpr int kReduction = 16;
  const PlacedView& view = source.views[index];
  const Surface surface = complete_surface(source.load_map(index), view, source.ground_in_map, kLargestSigma);
  return shrunk_by_area(surface.parallax, view.rectification.size / kReduction + cv::Size(1, 1));
}

// Returns the view's pixel that shows what lies along `ray` from `viewpoint`, both in its rectified frame. The cameras
// swing around the viewpoint, so the ground's range is needed for neighbouring pictures to meet.
Vec2 pixel_showing(const Vec3& viewpoint, const Vec3& ray, const Rectification& geometry, const cv::Mat1f& parallax) {
  // The range depends on the pixel and the pixel on the range, so they are iterated from a point at infinity. The
  // viewpoint is much nearer than the ground, which makes that converge fast.
  constexpr int kIterations = 2;
  const double scale = static_cast<double>(parallax.cols) / geometry.size.width;
  Vec2 pixel = geometry.left_pixel(ray);
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    const double angle = std::max(interpolate(parallax, pixel.x() * scale - 0.5, pixel.y() * scale - 0.5), 0.0F);
    // The point is viewpoint + range × ray. It is divided by the range, which is about baseline / angle.
    pixel = geometry.left_pixel(ray + viewpoint * angle / geometry.baseline);
  }
  return pixel;
}

// Returns the view's pixel for each node of the panorama's lattice. Nodes that it cannot see get one far outside it.
cv::Mat2f panorama_lattice(const Panorama& panorama, cv::Size nodes, const PlacedView& view,
                           const cv::Mat1f& parallax) {
  // Nodes are skipped if they lie farther outside the view than its parallax can move them, or well behind the camera.
  // A few more are needed to interpolate towards. The angles are in radians.
  constexpr int kSpareNodes = 4;
  constexpr double kMostParallaxRoom = 0.4;
  constexpr double kWidestAngle = kPi / 2 + 0.3;
  // In pixels: so far that what is interpolated towards it lies outside the picture too.
  constexpr float kFarOutside = -1e6F;

  const Pose rectified_from_map = view.map_from_rectified.inverse();
  const Vec3 viewpoint = rectified_from_map * panorama.viewpoint;
  const Vec3 middle = view.direction(view.centre());
  double largest_parallax = 0;
  cv::minMaxLoc(parallax, nullptr, &largest_parallax);
  const double largest_move =
      std::asin(std::clamp(viewpoint.norm() * largest_parallax / view.rectification.baseline, 0.0, 1.0));
  const double room =
      std::min(largest_move + kSpareNodes * kPanoramaStep / panorama.pixels_per_radian, kMostParallaxRoom);
  const double least_cosine = std::cos(std::min(view.reach() + room, kWidestAngle));
  const std::vector<Vec2> headings = node_angles(panorama, panorama.first_heading, nodes.width);
  const std::vector<Vec2> elevations = node_angles(panorama, panorama.top_elevation, nodes.height);
  cv::Mat2f lattice(nodes, cv::Vec2f(kFarOutside, kFarOutside));
  for (int y = 0; y < nodes.height; ++y) {
    for (int x = 0; x < nodes.width; ++x) {
      const Vec3 direction(elevations[y].x() * headings[x].x(), elevations[y].x() * headings[x].y(), elevations[y].y());
      if (direction.dot(middle) < least_cosine) continue;
      const Vec2 pixel =
          pixel_showing(viewpoint, rectified_from_map.rotation * direction, view.rectification, parallax);
      lattice(y, x) = {static_cast<float>(pixel.x()), static_cast<float>(pixel.y())};
    }
  }
  return lattice;
}

// Returns the box around the nodes that lie in a view of `size`, with two more each way to interpolate towards.
cv::Rect nodes_in_view(const cv::Mat2f& lattice, cv::Size size) {
  const cv::Mat1b two_each_way(5, 5, 1);
  cv::Mat1b inside;
  cv::inRange(lattice, cv::Scalar::all(0), cv::Scalar(size.width, size.height), inside);
  cv::dilate(inside, inside, two_each_way);
  return cv::boundingRect(inside);
}

// Returns a picture times its weight, with the weight as a last channel, reduced by `scale`.
cv::Mat weighted_picture(const cv::Mat& picture, double scale) {
  const cv::Size size(cvCeil(picture.cols * scale), cvCeil(picture.rows * scale));
  std::vector<cv::Mat> planes;
  cv::split(picture, planes);
  // Below 255 where a reduced pixel holds any without data.
  const cv::Mat1b field = shrunk_by_area(planes[0] != 0, size);
  // Squaring narrows the blend, in which both views show.
  cv::Mat1f weight = feather(field);
  weight = weight.mul(weight);
  weight.setTo(0, field < 255);
  for (cv::Mat& plane : planes) plane = cv::Mat(cv::Mat1f(shrunk_by_area(plane, size)).mul(weight));
  planes.push_back(weight);
  cv::Mat result;
  cv::merge(planes, result);
  return result;
}

// One view's `weighted_picture`, warped into an area of the panorama.
struct WarpedView {
  cv::Rect area;
  cv::Mat pixels;
};

// Empty if the view shows none of the panorama, which has `size`.
std::optional<WarpedView> warp_view(const ViewSource& source, const Radiometry& radiometry, int index,
                                    const Panorama& panorama, cv::Size size) {
  const PlacedView& view = source.views[index];
  const cv::Size full = view.rectification.size;
  const cv::Mat2f lattice = panorama_lattice(panorama, size / kPanoramaStep, view, coarse_parallax(source, index));
  const cv::Rect nodes = nodes_in_view(lattice, full);
  if (nodes.empty()) return std::nullopt;

  // The picture is made no finer than the panorama, so that it does not alias.
  const double scale = std::min(panorama.pixels_per_radian / view.rectification.pixels_per_radian, 1.0);
  const cv::Mat picture = weighted_picture(evened_picture(source, radiometry, index), scale);
  // Places scale about the picture's corner, which is half a pixel from the first centre.
  const cv::Scalar half_pixel = cv::Scalar::all(0.5);
  const cv::Scalar reduction(static_cast<double>(picture.cols) / full.width,
                             static_cast<double>(picture.rows) / full.height);
  cv::Mat2f from_corner = lattice(nodes) + half_pixel;
  cv::multiply(from_corner, reduction, from_corner);

  WarpedView warped{.area = {nodes.tl() * kPanoramaStep, nodes.size() * kPanoramaStep}};
  cv::Mat2f places;
  cv::resize(from_corner - half_pixel, places, warped.area.size());
  cv::remap(picture, warped.pixels, places, cv::noArray(), cv::INTER_LINEAR);
  return warped;
}

// Sets the panorama's image from the sums of the warped views.
void finish_panorama(const cv::Mat& sums, Panorama& panorama) {
  // The first avoids dividing by zero. The second tells it from the weight of anything that was seen.
  constexpr double kLeastWeight = 1e-12;
  constexpr double kSeenWeight = 1e-9;
  std::vector<cv::Mat> planes;
  cv::split(sums, planes);
  const cv::Mat weight = cv::max(planes.back(), kLeastWeight);
  planes.pop_back();
  for (cv::Mat& plane : planes) cv::Mat(plane / weight).convertTo(plane, CV_8U);
  cv::merge(planes, panorama.image);

  // Rectified frames have empty corners, so less was seen than was framed.
  const cv::Rect seen = cv::boundingRect(weight > kSeenWeight);
  if (seen.empty()) return;
  panorama.image = panorama.image(seen).clone();
  panorama.first_heading -= seen.x / panorama.pixels_per_radian;
  panorama.top_elevation -= seen.y / panorama.pixels_per_radian;
}

}  // namespace

Panorama build_panorama(const ViewSource& source, const Radiometry& radiometry, const Progress& progress) {
  ensure(!source.views.empty(), "a panorama has views");
  Panorama panorama;
  const cv::Size size = frame_panorama(source, panorama);
  cv::Mat sums = cv::Mat::zeros(size, CV_32FC(radiometry.channels + 1));
  parallel_in_order(
      static_cast<int>(source.views.size()),
      [&](int index) {
        return [&sums, warped = warp_view(source, radiometry, index, panorama, size)] {
          if (warped) sums(warped->area) += warped->pixels;
        };
      },
      progress);
  finish_panorama(sums, panorama);
  return panorama;
}

}  // namespace shadowline
