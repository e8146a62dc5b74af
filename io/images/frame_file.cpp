#include "io/images/frame_file.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/statistics.h"
#include "io/images/image_file.h"

namespace shadowline {
namespace {

// Lets floats and signed integers through as 16 bits. Labels' bit masks are not trusted: real values exceed them.
cv::Mat to_unsigned(const cv::Mat& samples) {
  if (samples.depth() != CV_32F) return samples;
  cv::Mat finite = samples.clone().reshape(1), result;
  cv::patchNaNs(finite);
  finite.setTo(0, (finite < 0) | (finite > 1e30));
  double top = 0;
  cv::minMaxLoc(finite, nullptr, &top);
  finite.reshape(samples.channels())
      .convertTo(result, CV_16U, top > 255 && top <= 65535 ? 1 : 65534 / std::max(top, 1e-30));
  return result;
}

// The mean of each place in the 2 × 2 pattern, by rows.
std::array<double, 4> phase_means(const cv::Mat& mosaic) {
  const int columns = mosaic.cols / 2 * 2;
  std::array<double, 4> means{};
  for (int row = 0; row + 1 < mosaic.rows && columns > 0; row += 8) {
    for (std::size_t line = 0; line < 2; ++line) {
      const cv::Scalar pair = cv::mean(mosaic.row(row + static_cast<int>(line)).colRange(0, columns).reshape(2));
      means[2 * line] += pair[0];
      means[2 * line + 1] += pair[1];
    }
  }
  return means;
}

// In a mosaic the two greens, which lie on a diagonal, agree and the other places differ from them.
std::string detect_bayer(const cv::Mat& samples) {
  if (std::min(samples.rows, samples.cols) < 64) return "none";
  const auto [a, b, c, d] = phase_means(samples);
  const double contrast = std::max({a, b, c, d}) - std::min({a, b, c, d});
  if (contrast <= 0.02 * (a + b + c + d)) return "none";
  if (std::abs(b - c) < 0.15 * contrast) return "RGGB";
  return std::abs(a - d) < 0.15 * contrast ? "GRBG" : "none";
}

cv::Mat demosaic(const cv::Mat& mosaic, const std::string& pattern) {
  // OpenCV names a pattern by its second row, from the second column.
  static const std::map<std::string, int> kCodes = {{"RGGB", cv::COLOR_BayerBG2RGB},
                                                    {"GRBG", cv::COLOR_BayerGB2RGB},
                                                    {"GBRG", cv::COLOR_BayerGR2RGB},
                                                    {"BGGR", cv::COLOR_BayerRG2RGB}};
  cv::Mat colour;
  cv::cvtColor(mosaic, colour, kCodes.at(pattern));
  return colour;
}

// Grey images are often stored with three equal channels.
cv::Mat drop_equal_channels(const cv::Mat& samples) {
  if (samples.channels() == 1) return samples;
  std::vector<cv::Mat> planes;
  cv::split(samples, planes);
  return cv::norm(planes[0], planes[1], cv::NORM_INF) + cv::norm(planes[1], planes[2], cv::NORM_INF) == 0 ? planes[0]
                                                                                                          : samples;
}

// The parts of `mask` that hold a whole block of one of the shapes, grown by `rim`.
cv::Mat1b solid_areas(const cv::Mat1b& mask, const std::vector<cv::Size>& shapes, int rim) {
  cv::Mat1b areas(mask.size(), 0), core;
  if (cv::countNonZero(mask) < 25) return areas;
  for (const cv::Size shape : shapes) {
    cv::erode(mask, core, cv::Mat1b(shape, 1));
    cv::dilate(core, core, cv::Mat1b(shape + cv::Size(2 * rim, 2 * rim), 1));
    areas |= core;
  }
  return areas;
}

// Deep frames are linear, so they get a gamma of 2 to show their shadows. No hot pixel sets their white, and room is
// left above it for evening out the exposures.
cv::Mat picture_of(const cv::Mat& samples) {
  if (samples.depth() == CV_8U) return samples;
  cv::Mat sparse, picture;
  cv::resize(samples, sparse, {97, 97}, 0, 0, cv::INTER_NEAREST);
  const double bright = quantile(std::vector<std::uint16_t>(sparse.reshape(1, 1)), 0.998);
  samples.convertTo(picture, CV_32F, 0.8 / std::max(bright, 1.0));
  cv::sqrt(picture, picture);
  picture.convertTo(picture, CV_8U, 255);
  return picture;
}

}  // namespace

Frame frame_from_samples(cv::Mat samples, const std::string& bayer) {
  samples = drop_equal_channels(to_unsigned(samples));
  if (samples.channels() == 1 && std::min(samples.rows, samples.cols) >= 4) {
    const std::string pattern = bayer.empty() ? detect_bayer(samples) : bayer;
    if (pattern != "none") samples = demosaic(samples, pattern);
  }
  double top = 0;
  cv::minMaxLoc(samples.reshape(1), nullptr, &top);
  const double white = std::max(std::exp2(std::ceil(std::log2(top + 1))) - 1, 255.0);

  Frame frame;
  cv::Mat stretched;
  samples.convertTo(stretched, CV_16U, 65535 / white);
  if (stretched.channels() == 3) cv::cvtColor(stretched, stretched, cv::COLOR_RGB2GRAY);
  frame.grey = stretched;
  frame.picture = picture_of(samples);
  frame.unusable = cv::Mat1b(samples.size(), kMatched);
  frame.unusable.setTo(kSaturated, solid_areas(frame.grey == 65535, {{7, 7}}, 0));
  // Real shadows are noisy. Lost packets and borders are exactly zero, with compression ringing around them.
  frame.unusable.setTo(kLostData, solid_areas(frame.grey == 0, {{7, 7}, {63, 1}, {1, 63}}, 2));
  return frame;
}

Frame read_frame(const FrameFile& file) {
  Frame frame = frame_from_samples(read_image(file.path), file.bayer);
  if (file.mask.empty()) return frame;
  cv::Mat mask = read_image(file.mask);
  if (mask.channels() == 3) cv::cvtColor(mask, mask, cv::COLOR_RGB2GRAY);
  if (mask.size() != frame.grey.size()) {
    throw InputError("{}: the mask is {} × {} pixels, but its frame {} is {} × {}; make them the same", file.mask,
                     mask.cols, mask.rows, file.path, frame.grey.cols, frame.grey.rows);
  }
  frame.unusable.setTo(kVehicle, mask != 0);
  return frame;
}

std::array<Frame, 2> read_pair(const View& view) {
  std::array<Frame, 2> frames;
  for (const int eye : {kLeft, kRight}) {
    frames[eye] = read_frame(view.frames[eye]);
    const cv::Size size = frames[eye].grey.size(), expected = view.cameras[eye].lens.size;
    if (size != expected) {
      throw InputError(
          "{}: it is {} × {} pixels, but its camera's frames are {} × {}; check the file and the camera's size",
          view.frames[eye].path, size.width, size.height, expected.width, expected.height);
    }
    double low = 0, high = 0;
    cv::minMaxLoc(frames[eye].grey, &low, &high);
    if (low == high) {
      throw InputError("{}: blank, with one value in every pixel; fetch it again", view.frames[eye].path);
    }
  }
  return frames;
}

}  // namespace shadowline
