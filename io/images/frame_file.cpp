#include "io/images/frame_file.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/flat_field.h"
#include "core/statistics.h"
#include "io/images/bayer.h"
#include "io/images/image_file.h"
#include "io/images/tiles.h"

namespace shadowline {
namespace {

constexpr double kWhite8 = 255;
constexpr double kWhite16 = 65535;

// Samples a little below zero are noise, and a lowest value that many have marks missing data. But if many lie between
// the two, the image uses its type's negative half, and is shifted up.
void make_positive(cv::Mat& samples) {
  // Dark frames with their bias taken off have a smaller share below zero.
  constexpr double kMostNoiseShare = 0.1;
  double lowest = 0;
  cv::minMaxLoc(samples, &lowest);
  if (lowest >= 0) return;
  const cv::Mat1b negative = (samples < 0) & (samples > lowest);
  if (cv::countNonZero(negative) > kMostNoiseShare * static_cast<double>(samples.total())) {
    cv::minMaxLoc(samples, &lowest, nullptr, nullptr, nullptr, negative);
    samples += 1 - lowest;
  }
  samples.setTo(0, samples < 0);
}

// Cuts off stray values so far above the rest that they would leave it no grey levels.
void clip_outliers(cv::Mat& samples) {
  // A frame has fewer hot pixels than lie above this quantile, and its glints are less than so many times as bright.
  constexpr double kBrightQuantile = 0.999;
  constexpr double kBrightestGlint = 16;
  const double bright = quantile(std::vector<float>(samples.reshape(1, 1)), kBrightQuantile);
  if (bright > 0) samples.setTo(bright, samples > kBrightestGlint * bright);
}

// Float samples as 16 bits; others stay as they are. Values that span more than 8 bits and fit in 16 are taken as
// counts. Anything else, such as radiances, is stretched to just below white, so that none counts as saturated.
cv::Mat to_unsigned(const cv::Mat& samples) {
  if (samples.depth() != CV_32F) return samples;
  // Values near the largest float mark missing data.
  constexpr double kLargestSample = 1e30;
  // Keeps an image of zeros from dividing by zero.
  constexpr double kLeastTop = 1e-30;
  cv::Mat finite = samples.clone().reshape(1);
  cv::patchNaNs(finite);
  finite.setTo(0, cv::abs(finite) > kLargestSample);
  make_positive(finite);
  clip_outliers(finite);
  double top = 0;
  cv::minMaxLoc(finite, nullptr, &top);
  const bool counts = top > kWhite8 && top <= kWhite16;
  const double gain = counts ? 1 : (kWhite16 - 1) / std::max(top, kLeastTop);
  cv::Mat result;
  finite.reshape(samples.channels()).convertTo(result, CV_16U, gain);
  return result;
}

// Grey images are often stored with three equal channels.
cv::Mat drop_equal_channels(const cv::Mat& samples) {
  if (samples.channels() == 1) return samples;
  std::vector<cv::Mat> planes;
  cv::split(samples, planes);
  const bool equal =
      cv::norm(planes[0], planes[1], cv::NORM_INF) == 0 && cv::norm(planes[1], planes[2], cv::NORM_INF) == 0;
  return equal ? planes[0] : samples;
}

// The sensor's white: the least 2ⁿ - 1, with n from 8 up, that no sample exceeds, or the file's own if that is lower.
// Labels' bit masks are not used, because real values exceed them.
double white_level(const cv::Mat& samples, double stated) {
  double top = kWhite8;
  if (samples.depth() != CV_8U) cv::minMaxLoc(samples.reshape(1), nullptr, &top);
  const double bits = std::ceil(std::log2(top + 1));
  const double level = std::max(std::exp2(bits) - 1, kWhite8);
  return stated > 0 ? std::min(level, stated) : level;
}

cv::Mat1w grey_of(const cv::Mat& samples, double white) {
  cv::Mat stretched;
  samples.convertTo(stretched, CV_16U, kWhite16 / white_level(samples, white));
  if (stretched.channels() == 3) cv::cvtColor(stretched, stretched, cv::COLOR_RGB2GRAY);
  return stretched;
}

// The samples in 8 bits. Deep frames are linear, so they get a gamma of 2 to show their shadows.
cv::Mat picture_of(const cv::Mat& samples, double white) {
  if (samples.depth() == CV_8U) return white > 0 ? cv::Mat(samples * (kWhite8 / white)) : samples;
  // The brightness is judged on a lattice with this many pixels a side. Its brightest 19 or so lie above the quantile,
  // so a hot pixel does not set it.
  constexpr int kLatticeSide = 97;
  constexpr double kBrightQuantile = 0.998;
  // The share of white that this brightness gets, before the gamma. The rest is room for evening out the exposures.
  constexpr double kBrightShare = 0.8;
  cv::Mat lattice;
  cv::resize(samples, lattice, {kLatticeSide, kLatticeSide}, 0, 0, cv::INTER_NEAREST);
  const double bright = quantile(std::vector<std::uint16_t>(lattice.reshape(1, 1)), kBrightQuantile);
  cv::Mat picture;
  samples.convertTo(picture, CV_32F, kBrightShare / std::max(bright, 1.0));
  cv::sqrt(picture, picture);
  picture.convertTo(picture, CV_8U, kWhite8);
  return picture;
}

// Gives `reason` to the parts of `mask` that hold a whole block of one of the shapes (a morphological opening), grown
// by `rim` pixels.
void mark_solid_areas(const cv::Mat1b& mask, const std::vector<cv::Size>& shapes, int rim, Reason reason,
                      cv::Mat1b& unusable) {
  // Most frames have only stray pixels in the mask, too few to fill a block, and are spared the work.
  constexpr int kFewestPixels = 25;
  if (cv::countNonZero(mask) < kFewestPixels) return;
  cv::Mat1b opened;
  for (const cv::Size shape : shapes) {
    cv::erode(mask, opened, cv::Mat1b(shape, 1));
    cv::dilate(opened, opened, cv::Mat1b(shape + cv::Size(2 * rim, 2 * rim), 1));
    unusable.setTo(reason, opened);
  }
}

// The `Reason` for each saturated or lost pixel. Real shadows are noisy, but lost packets and borders are exactly zero.
cv::Mat1b unusable_pixels(const cv::Mat1w& grey) {
  // In pixels. Smaller shapes would take glints and deep shadows, and larger ones would miss small losses.
  constexpr int kBlockSide = 7;
  constexpr int kLineLength = 63;
  // Compression rings around the edge of lost data.
  constexpr int kRingingPixels = 2;
  const cv::Size block(kBlockSide, kBlockSide);
  const cv::Size row(kLineLength, 1);
  const cv::Size column(1, kLineLength);
  cv::Mat1b unusable = cv::Mat1b::zeros(grey.size());
  mark_solid_areas(grey == kWhite16, {block}, /*rim=*/0, kSaturated, unusable);
  mark_solid_areas(grey == 0, {block, row, column}, kRingingPixels, kLostData, unusable);
  return unusable;
}

bool is_blank(const cv::Mat1w& grey) {
  return std::all_of(grey.begin(), grey.end(), [first = grey(0, 0)](std::uint16_t value) { return value == first; });
}

void require_size_of_frame(const std::string& path, const char* what, cv::Size size, const FrameFile& file,
                           const Frame& frame) {
  if (size == frame.grey.size()) return;
  throw InputError("{}: the {} is {} × {} pixels, but its frame {} is {} × {}; make them the same", path, what,
                   size.width, size.height, file.path, frame.grey.cols, frame.grey.rows);
}

// Where an image is more transparent than not. Empty if it has no alpha, or one that is unused and all zero.
cv::Mat1b transparent_pixels(const StoredImage& image) {
  constexpr int kHalfOpaque = 128;
  if (image.alpha.empty() || cv::countNonZero(image.alpha) == 0) return {};
  return image.alpha < kHalfOpaque;
}

// Upright, unless only the pixels as they are stored have the size that is expected.
StoredImage read_to_fit(const std::string& path, cv::Size expected) {
  StoredImage image = read_stored_image(path);
  const bool is_on_its_side = image.orientation > 4;
  const bool fits_as_stored = image.samples.size() == expected && expected.width != expected.height;
  return is_on_its_side && fits_as_stored ? image : upright(std::move(image));
}

// What is not black marks the vehicle. So does black paint on a transparent layer.
void mark_masked_pixels(const FrameFile& file, Frame& frame) {
  const StoredImage image = read_to_fit(file.mask, frame.grey.size());
  require_size_of_frame(file.mask, "mask", image.samples.size(), file, frame);
  cv::Mat grey = image.samples;
  if (grey.channels() == 3) cv::cvtColor(grey, grey, cv::COLOR_RGB2GRAY);
  cv::Mat1b vehicle = grey != 0;
  if (const cv::Mat1b transparent = transparent_pixels(image);
      !transparent.empty() && cv::countNonZero(transparent) > 0) {
    vehicle.setTo(0, transparent);
    if (cv::countNonZero(vehicle) == 0) vehicle = ~transparent;
  }
  frame.unusable.setTo(kVehicle, vehicle);
}

// The flat field may have any scale: its median counts as a gain of 1.
void divide_by_stated_flat(const FrameFile& file, Frame& frame) {
  const cv::Mat1w flat = frame_from_samples(read_to_fit(file.flat, frame.grey.size()).samples, file.bayer).grey;
  require_size_of_frame(file.flat, "flat field", flat.size(), file, frame);
  const double typical = median(std::vector<std::uint16_t>(flat.reshape(1, 1)));
  if (typical == 0) {
    throw InputError("{}: the flat field is mostly black; give an image of an evenly lit field", file.flat);
  }
  cv::Mat1f gain;
  flat.convertTo(gain, CV_32F, 1 / typical);
  apply_flat_field(gain, frame);
}

void require_size_of_camera(const std::string& path, cv::Size size, cv::Size expected) {
  if (size == expected) return;
  throw InputError(
      "{}: it is {} × {} pixels, but its camera's frames are {} × {}; check the file and the camera's size", path,
      size.width, size.height, expected.width, expected.height);
}

Frame read_tiled_frame(const FrameFile& file) {
  std::vector<PlacedTile> tiles;
  tiles.reserve(file.tiles.size());
  for (const FrameTile& tile : file.tiles) {
    Frame frame = read_frame({.path = tile.path, .mask = tile.mask, .bayer = file.bayer}, tile.window.size());
    require_size_of_camera(tile.path, frame.grey.size(), tile.window.size());
    tiles.push_back({std::move(frame), tile.window});
  }
  return join_tiles(tiles);
}

}  // namespace

Frame frame_from_samples(cv::Mat samples, const std::string& bayer, double white) {
  ensure(!samples.empty() && (samples.channels() == 1 || samples.channels() == 3),
         "an image has pixels, in one channel or three");
  samples = drop_equal_channels(to_unsigned(samples));
  samples = demosaic_if_raw(samples, bayer);
  Frame frame;
  frame.grey = grey_of(samples, white);
  frame.picture = picture_of(samples, white);
  frame.picture_gamma = samples.depth() == CV_8U ? 1 : 2;  // as `picture_of` has it
  frame.unusable = unusable_pixels(frame.grey);
  return frame;
}

Frame read_frame(const FrameFile& file, cv::Size expected) {
  if (!file.tiles.empty()) return read_tiled_frame(file);
  const StoredImage image = read_to_fit(file.path, expected);
  Frame frame = frame_from_samples(image.samples, file.bayer, image.white);
  if (const cv::Mat1b transparent = transparent_pixels(image); !transparent.empty()) {
    frame.unusable.setTo(kLostData, transparent);
  }
  if (!file.mask.empty()) mark_masked_pixels(file, frame);
  // A blank frame must stay blank, so that it is refused.
  if (!file.flat.empty() && !is_blank(frame.grey)) divide_by_stated_flat(file, frame);
  return frame;
}

Frame read_frame_of(const View& view, int eye) {
  const std::string& path = view.frames[eye].path;
  const cv::Size expected = view.cameras[eye].lens.size;
  Frame frame = read_frame(view.frames[eye], expected);
  require_size_of_camera(path, frame.grey.size(), expected);
  if (is_blank(frame.grey)) throw InputError("{}: blank, with one value in every pixel; fetch it again", path);
  return frame;
}

std::array<Frame, 2> read_pair(const View& view) { return {read_frame_of(view, kLeft), read_frame_of(view, kRight)}; }

}  // namespace shadowline
