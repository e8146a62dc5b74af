#pragma once

#include <array>
#include <cstdint>
#include <opencv2/core.hpp>
#include <string_view>

namespace shadowline {

// Why a pixel has no disparity. The numbers are stored in reason.tif.
enum Reason : std::uint8_t {
  kMatched = 0,
  kOutsideField = 1,
  kOccluded = 2,
  kNoTexture = 3,
  kAmbiguous = 4,
  kSaturated = 5,
  kLostData = 6,
  kSky = 7,
  kVehicle = 8,
};
constexpr std::array<std::string_view, 9> kReasonNames = {
    "matched", "outside_field", "occluded", "no_texture", "ambiguous", "saturated", "lost_data", "sky", "vehicle"};

// A decoded image.
struct Frame {
  // Brightness at the file's full depth, stretched so that the sensor's white is 65535.
  cv::Mat1w grey;
  // 8 bits for textures: one channel, or red, green and blue.
  cv::Mat picture;
  // Zero where the pixel can be used, else a `Reason`.
  cv::Mat1b unusable;
  // The picture is the brightness to the power of one over this.
  double picture_gamma = 1;
};

}  // namespace shadowline
