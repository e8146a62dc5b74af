#pragma once

#include <opencv2/core.hpp>
#include <optional>
#include <span>

// The loops over the pixels of a TIFF file's tiles. Samples are unsigned integers of 8, 16 or 32 bits, or floats.
namespace shadowline {

// In pixels, as GDAL has it.
constexpr int kTiffTileSide = 256;

// TIFF's predictor for this depth: 2 stores the differences of integers along a row, and 3 first sorts a row of floats
// into planes of their bytes.
constexpr int tiff_predictor(int depth) { return depth == CV_32F || depth == CV_64F ? 3 : 2; }

// The bytes of a whole tile of this type, also where it juts over the raster's edge.
std::size_t tile_bytes(int type);

// Fills `tile` with what the predictor makes of `pixels`, which are its upper left part. Floats have one channel.
void predict_tile(const cv::Mat& pixels, std::span<std::uint8_t> tile);
// The reverse. It uses up `tile`, and writes into `pixels`.
void restore_tile(std::span<std::uint8_t> tile, cv::Mat pixels);

// Readers stretch an overview over the whole raster. So of an odd number of rows or columns, the one that has no
// partner is in the middle, where it shifts the others least. This is its index, or `count` if that is even.
constexpr int unpaired_index(int count) { return count % 2 == 0 ? count : count / 4 * 2; }

// For an overview: half the size, rounded up. Each pixel is the mean of those of its four that are neither NaN nor
// `no_data`, or without `average` the first of them. An odd last row stands alone, and so does the unpaired column.
cv::Mat halved_for_overview(const cv::Mat& pixels, bool average, std::optional<double> no_data);

}  // namespace shadowline
