#include "planner_bridge/ros_map.h"

#include <fmt/format.h>

#include <numeric>
#include <opencv2/imgproc.hpp>

#include "io/images/dataset.h"
#include "io/images/image_file.h"
#include "io/text/document.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

constexpr std::array<std::string_view, 3> kRosModeNames = {"trinary", "scale", "raw"};
constexpr float kOccupancyPerCost = 11;
// Grey 205 is 0.19608 occupied, just above this. The common 0.25 would reload unknown ground as free.
constexpr double kTrinaryFree = 0.196, kTrinaryOccupied = 0.65;
constexpr double kScaleFree = 0.002, kScaleOccupied = 0.998;

cv::Vec2b ros_pixel(float cost, RosMode mode) {
  const float occupancy = std::isinf(cost) ? 100 : std::min((cost - 1) * kOccupancyPerCost, 99.0F);
  if (mode == RosMode::kRaw) {
    return {std::isnan(cost) ? std::uint8_t{255} : cv::saturate_cast<std::uint8_t>(occupancy), 255};
  }
  if (std::isnan(cost)) return {205, 0};
  if (mode == RosMode::kScale) return {cv::saturate_cast<std::uint8_t>(255 - 2.55F * occupancy), 255};
  return {static_cast<std::uint8_t>(std::isinf(cost) ? 0 : 254), 255};
}

struct RosReading {
  RosMode mode = RosMode::kTrinary;
  bool negate = false;
  double free = 0, occupied = 1;

  float cost(double shade, bool opaque) const {
    double occupancy = std::round(255 * shade);
    if (mode == RosMode::kRaw && occupancy > 100) return kNan;
    if (mode != RosMode::kRaw) {
      const double share = negate ? shade : 1 - shade;
      if (!opaque) return kNan;
      if (share > occupied) return kInfinity;
      if (share < free) return 1;
      if (mode == RosMode::kTrinary) return kNan;
      occupancy = std::round(100 * (share - free) / (occupied - free));
    }
    return occupancy >= 100 ? kInfinity : static_cast<float>(1 + occupancy / kOccupancyPerCost);
  }
};

RosReading reading_of(const Node& document) {
  RosReading reading{.free = document.at("free_thresh").number(0, 1),
                     .occupied = document.at("occupied_thresh").number(0, 1)};
  if (reading.free >= reading.occupied) document.at("free_thresh").fail("free_thresh must be below occupied_thresh");
  if (const Node* negate = document.find("negate")) reading.negate = negate->boolean();
  if (const Node* mode = document.find("mode")) {
    const auto* found = std::find(kRosModeNames.begin(), kRosModeNames.end(), lower(mode->text()));
    if (found == kRosModeNames.end()) {
      mode->fail(fmt::format("mode is \"{}\": write trinary, scale or raw", mode->text()));
    }
    reading.mode = static_cast<RosMode>(found - kRosModeNames.begin());
  }
  return reading;
}

cv::Mat1b opaque_pixels(const fs::path& image, cv::Size size) {
  const Dataset dataset = try_open_dataset(image.string());
  const int bands = dataset ? GDALGetRasterCount(dataset.get()) : 0;
  if (bands != 2 && bands != 4) return {size, 255};
  cv::Mat1b alpha;
  cv::extractChannel(read_bands(dataset, image, CV_8U, bands), alpha, bands - 1);
  return alpha == 255;
}

}  // namespace

void write_ros_map(const fs::path& yaml, const Grid& grid, const cv::Mat1f& cost, RosMode mode) {
  cv::Mat2b pixels(cost.size());
  std::transform(cost.begin(), cost.end(), pixels.begin(), [&](float value) { return ros_pixel(value, mode); });
  const double cell = grid.finest();
  cv::resize(pixels, pixels, {cvRound(cost.cols * grid.cell_x / cell), cvRound(cost.rows * grid.cell_y / cell)}, 0, 0,
             cv::INTER_NEAREST_EXACT);
  const bool scale = mode == RosMode::kScale;
  const fs::path image = fs::path(yaml).replace_extension(scale ? ".png" : ".pgm");
  if (scale) {
    write_png(image, pixels);  // only transparency can say unknown in this mode
  } else {
    cv::Mat1b grey;
    cv::extractChannel(pixels, grey, 0);
    write_bytes(image, fmt::format("P5\n{} {}\n255\n", grey.cols, grey.rows).append(grey.datastart, grey.dataend));
  }
  write_bytes(
      yaml,
      fmt::format(
          "format: 1\ngrown_by_rover: true\nimage: {}\nmode: {}\nresolution: {}\norigin: [{:#}, {:#}, 0.0]\nnegate: "
          "0\noccupied_thresh: {}\nfree_thresh: {}\n",
          image.filename().string(), kRosModeNames.at(static_cast<std::size_t>(mode)), cell, grid.west,
          grid.north - grid.size.height * grid.cell_y, scale ? kScaleOccupied : kTrinaryOccupied,
          scale ? kScaleFree : kTrinaryFree));
}

CostRaster read_ros_map(const fs::path& yaml) {
  const Node document = read_document(yaml);
  document.allow_keys({"format", "grown_by_rover", "image", "mode", "resolution", "origin", "negate", "occupied_thresh",
                       "free_thresh"});
  const fs::path image = document.at("image").path();
  const RosReading reading = reading_of(document);
  const double cell = document.at("resolution").number(1e-5, 1e5);
  const Vec3 origin = document.at("origin").vector();  // its yaw is in radians, as ROS has it
  const cv::Mat samples = read_image(image);
  const cv::Mat1b opaque = opaque_pixels(image, samples.size());
  cv::Mat shades;
  samples.convertTo(shades, CV_64F);
  const double white = (samples.depth() == CV_8U ? 255.0 : 65535.0) * samples.channels();

  CostRaster raster{{samples.size(), 0, samples.rows * cell, cell, cell, {}}, cv::Mat1f(samples.size())};
  raster.grown = document.find("grown_by_rover") != nullptr && document.at("grown_by_rover").boolean();
  raster.map_from_raster = Eigen::Translation2d(origin.head<2>()) * Eigen::Rotation2Dd(origin.z());
  for (int y = 0; y < samples.rows; ++y) {
    for (int x = 0; x < samples.cols; ++x) {
      const double* pixel = shades.ptr<double>(y, x);
      raster.cost(y, x) =
          reading.cost(std::accumulate(pixel, pixel + samples.channels(), 0.0) / white, opaque(y, x) != 0);
    }
  }
  return raster;
}

}  // namespace shadowline
