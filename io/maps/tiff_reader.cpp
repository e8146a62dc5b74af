#include "io/maps/tiff_reader.h"

#include <atomic>
#include <mutex>

#include "core/parallel.h"
#include "io/compression.h"
#include "io/images/dataset.h"
#include "io/maps/tile_kernel.h"
#include "io/tiff_handle.h"

namespace shadowline {
namespace {

struct TileLayout {
  cv::Size size;
  // OpenCV's.
  int type = 0;
  Codec codec = Codec::kDeflate;
};

std::optional<int> type_of_tiles(const TiffHandle& file) {
  const int bits = file.tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1);
  const int channels = file.tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1);
  const int format = file.tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  if (format == SAMPLEFORMAT_UINT && bits == 8 && (channels == 1 || channels == 3)) return CV_8UC(channels);
  if (bits != 32 || channels != 1) return {};
  if (format == SAMPLEFORMAT_IEEEFP) return CV_32F;
  if (format == SAMPLEFORMAT_UINT) return CV_32S;
  return {};
}

std::optional<TileLayout> own_layout(const TiffHandle& file, const fs::path& path) {
  const auto number = [&](ttag_t tag) { return file.tag<std::uint32_t>(tag, 0); };
  const auto choice = [&](ttag_t tag) { return file.tag<std::uint16_t>(tag, 0); };
  const std::optional<int> type = type_of_tiles(file);
  const int compression = choice(TIFFTAG_COMPRESSION);
  // Only these have a predictor to ask for.
  if (!type || (compression != COMPRESSION_ADOBE_DEFLATE && compression != COMPRESSION_ZSTD)) return {};
  const bool is_tiled = number(TIFFTAG_TILEWIDTH) == kTiffTileSide && number(TIFFTAG_TILELENGTH) == kTiffTileSide;
  const bool is_plain = TIFFIsByteSwapped(file.get()) == 0 && choice(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG;
  if (!is_tiled || !is_plain || choice(TIFFTAG_PREDICTOR) != tiff_predictor(CV_MAT_DEPTH(*type))) return {};
  check_image_size(path, number(TIFFTAG_IMAGEWIDTH), number(TIFFTAG_IMAGELENGTH));
  return TileLayout{
      .size = {static_cast<int>(number(TIFFTAG_IMAGEWIDTH)), static_cast<int>(number(TIFFTAG_IMAGELENGTH))},
      .type = *type,
      .codec = compression == COMPRESSION_ZSTD ? Codec::kZstandard : Codec::kDeflate};
}

// Any thread may use it.
class TileSource {
 public:
  TileSource(const fs::path& path, const TiffHandle& file, const TileLayout& layout)
      : path_(path), file_(file), layout_(layout) {}

  // Writes the part of a tile that lies in the window. False if the file has no bytes for it.
  bool read(cv::Point corner, const cv::Rect& window, cv::Mat& pixels) {
    // What does not compress grows by far less than this factor.
    constexpr std::size_t kMostGrowth = 2;
    thread_local std::vector<std::uint8_t> scratch;
    const std::size_t size = tile_bytes(layout_.type);
    scratch.resize(std::max(scratch.size(), (1 + kMostGrowth) * size));
    const std::span predicted(scratch.data(), size);
    const std::string_view compressed = read_compressed(corner, {scratch.data() + size, kMostGrowth * size});
    if (compressed.empty()) return false;
    if (!decompress_pixels(layout_.codec, compressed, predicted)) {
      fail_as_damaged(path_, "a tile cannot be decompressed");
    }

    const cv::Rect wanted = cv::Rect(corner, cv::Size(kTiffTileSide, kTiffTileSide)) & window;
    if (wanted.tl() == corner) {
      restore_tile(predicted, pixels(wanted - window.tl()));
    } else {
      const cv::Mat from_corner(cv::Size(wanted.br() - corner), layout_.type);
      restore_tile(predicted, from_corner);
      from_corner(wanted - corner).copyTo(pixels(wanted - window.tl()));
    }
    return true;
  }

 private:
  std::string_view read_compressed(cv::Point corner, std::span<std::uint8_t> room) {
    const std::lock_guard lock(mutex_);
    const std::uint32_t tile = TIFFComputeTile(file_.get(), corner.x, corner.y, 0, 0);
    const tmsize_t size = TIFFReadRawTile(file_.get(), tile, room.data(), static_cast<tmsize_t>(room.size()));
    return {reinterpret_cast<const char*>(room.data()), static_cast<std::size_t>(std::max<tmsize_t>(size, 0))};
  }

  const fs::path& path_;
  const TiffHandle& file_;
  TileLayout layout_;
  std::mutex mutex_;
};

}  // namespace

cv::Mat read_own_tiles(const fs::path& path, cv::Rect window) {
  require_file(path);
  const TiffHandle file(path, "rm");
  const std::optional<TileLayout> layout = file ? own_layout(file, path) : std::nullopt;
  if (!layout) return {};
  const cv::Rect whole({}, layout->size);
  if (window.empty()) window = whole;
  if ((window & whole) != window) return {};

  std::vector<cv::Point> corners;
  for (int y = window.y / kTiffTileSide * kTiffTileSide; y < window.br().y; y += kTiffTileSide) {
    for (int x = window.x / kTiffTileSide * kTiffTileSide; x < window.br().x; x += kTiffTileSide) {
      corners.emplace_back(x, y);
    }
  }
  TileSource source(path, file, *layout);
  cv::Mat pixels(window.size(), layout->type);
  std::atomic<bool> is_whole = true;
  parallel_for(static_cast<int>(corners.size()), [&](int index) {
    if (!source.read(corners[index], window, pixels)) is_whole = false;
  });
  return is_whole ? pixels : cv::Mat();
}

}  // namespace shadowline
