#include "io/maps/tiff_writer.h"

#include <system_error>

#include "core/error.h"
#include "core/parallel.h"
#include "io/compression.h"
#include "io/maps/geotiff_tags.h"
#include "io/maps/tile_kernel.h"

namespace shadowline {

// The raster itself, or one of its overviews.
struct TiffLevel {
  cv::Size size;
  // Rows that do not yet fill a row of tiles.
  cv::Mat waiting;
  // A row that waits for its partner, with which it makes a row of the next level.
  cv::Mat unhalved;
  int rows_given = 0;
  // Compressed, and not yet in the file. An overview's wait until the levels before it are complete.
  std::vector<std::string> tiles;
  std::uint32_t tiles_written = 0;
};

namespace {

std::vector<TiffLevel> tiff_levels(cv::Size size, bool with_overviews) {
  std::vector<TiffLevel> levels = {{.size = size}};
  // The last overview is the first that fits in one tile.
  while (with_overviews && std::max(size.width, size.height) >= kTiffTileSide) {
    size = {(size.width + 1) / 2, (size.height + 1) / 2};
    levels.push_back({.size = size});
  }
  return levels;
}

// Returns the `waiting` rows and the new ones, as far as they make whole groups. The rest is left waiting.
cv::Mat take_rows(const cv::Mat& rows, int group, bool takes_all, cv::Mat& waiting) {
  cv::Mat joined;
  if (waiting.empty()) {
    joined = rows;
  } else {
    cv::vconcat(waiting, rows, joined);
  }
  const int taken = takes_all ? joined.rows : joined.rows / group * group;
  waiting = joined.rowRange(taken, joined.rows).clone();
  return joined.rowRange(0, taken);
}

// `write` returns whether it succeeded.
template <typename Write>
void check_tiff_write(const Write& write) {
  errno = 0;
  if (!write()) throw std::system_error(errno != 0 ? errno : EIO, std::generic_category());
}

}  // namespace

class TiffWriter::File {
 public:
  File(UnfinishedFile& target, cv::Size size, int type, const Grid* grid, const RasterInfo& info)
      : type_(type),
        info_(info),
        tags_(type, grid, info),
        levels_(tiff_levels(size, grid != nullptr)),
        target_(target),
        tiff_(open(static_cast<double>(size.width) * size.height * CV_ELEM_SIZE(type))) {
    if (!tiff_) throw std::system_error(errno, std::generic_category());
    describe(0);
  }

  void add_rows(const cv::Mat& rows) {
    // Enough tiles to share among many threads, and few enough that the compressed ones take little memory.
    constexpr int kRowsAtOnce = 4 * kTiffTileSide;
    const TiffLevel& full = levels_[0];
    ensure(rows.type() == type_ && rows.cols == full.size.width && full.rows_given + rows.rows <= full.size.height,
           "rows fit the raster that they are added to");
    for (int y = 0; y < rows.rows; y += kRowsAtOnce) {
      add_to_level(0, rows.rowRange(y, std::min(y + kRowsAtOnce, rows.rows)));
      write_tiles(levels_[0]);
    }
  }

  void finish() {
    ensure(levels_[0].rows_given == levels_[0].size.height, "a raster has all its rows when it is finished");
    for (std::size_t level = 0; level < levels_.size(); ++level) {
      if (level > 0) describe(level);
      write_tiles(levels_[level]);
      check_tiff_write([&] { return TIFFWriteDirectory(tiff_.get()) != 0; });
    }
    if (const std::string bytes = tiff_.close(); !bytes.empty()) target_.write(bytes);
    target_.commit();
  }

 private:
  // libtiff goes back to patch what it wrote, so only a file that is put together in memory can be hashed on its way
  // out.
  TiffHandle open(double pixel_bytes) const {
    constexpr double kMostBytesInMemory = 32e6;
    // With overviews and tiles that do not compress, this stays under the 4 GB that a plain TIFF can address.
    constexpr double kMostBytesOfPlainTiff = 2e9;
    if (pixel_bytes <= kMostBytesInMemory) return {std::string(), "w"};
    return {target_.temporary(), pixel_bytes > kMostBytesOfPlainTiff ? "w8" : "w"};
  }

  void describe(std::size_t level) const {
    const int depth = CV_MAT_DEPTH(type_);
    const int channels = CV_MAT_CN(type_);
    const auto set = [&](ttag_t tag, int value) {
      check_tiff_write([&] { return TIFFSetField(tiff_.get(), tag, value) != 0; });
    };
    if (level > 0) set(TIFFTAG_SUBFILETYPE, FILETYPE_REDUCEDIMAGE);
    set(TIFFTAG_IMAGEWIDTH, levels_[level].size.width);
    set(TIFFTAG_IMAGELENGTH, levels_[level].size.height);
    set(TIFFTAG_TILEWIDTH, kTiffTileSide);
    set(TIFFTAG_TILELENGTH, kTiffTileSide);
    set(TIFFTAG_BITSPERSAMPLE, 8 * CV_ELEM_SIZE1(type_));
    set(TIFFTAG_SAMPLESPERPIXEL, channels);
    set(TIFFTAG_SAMPLEFORMAT, depth >= CV_32F ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
    set(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    set(TIFFTAG_PHOTOMETRIC, channels == 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
    set(TIFFTAG_COMPRESSION, info_.quick ? COMPRESSION_ZSTD : COMPRESSION_ADOBE_DEFLATE);
    set(TIFFTAG_PREDICTOR, tiff_predictor(depth));
    tags_.copy_to(tiff_, /*is_overview=*/level > 0);
  }

  // Compresses the whole rows of tiles that the level then has, and hands the rows on to the next level.
  void add_to_level(std::size_t index, const cv::Mat& rows) {
    TiffLevel& level = levels_[index];
    const int first_row = level.rows_given;
    level.rows_given += rows.rows;
    compress_tiles(take_rows(rows, kTiffTileSide, level.rows_given == level.size.height, level.waiting), level);
    if (index + 1 == levels_.size()) return;
    // Pairs of rows begin afresh after the one that has no partner.
    const int split = unpaired_index(level.size.height) + 1 - first_row;
    if (split > 0 && split <= rows.rows) {
      add_to_overview(index, take_rows(rows.rowRange(0, split), 2, /*takes_all=*/true, level.unhalved));
      if (split < rows.rows) {
        add_to_overview(index, take_rows(rows.rowRange(split, rows.rows), 2, /*takes_all=*/false, level.unhalved));
      }
    } else {
      add_to_overview(index, take_rows(rows, 2, /*takes_all=*/false, level.unhalved));
    }
  }

  void add_to_overview(std::size_t index, const cv::Mat& rows) {
    if (!rows.empty()) add_to_level(index + 1, halved_for_overview(rows, !info_.categorical, info_.no_data));
  }

  void compress_tiles(const cv::Mat& rows, TiffLevel& level) const {
    const int across = (rows.cols + kTiffTileSide - 1) / kTiffTileSide;
    const int count = across * ((rows.rows + kTiffTileSide - 1) / kTiffTileSide);
    const std::size_t first = level.tiles.size();
    level.tiles.resize(first + count);
    parallel_for(count, [&](int index) {
      const cv::Rect area(index % across * kTiffTileSide, index / across * kTiffTileSide, kTiffTileSide, kTiffTileSide);
      thread_local std::vector<std::uint8_t> scratch;
      scratch.resize(std::max(scratch.size(), tile_bytes(type_)));
      const std::span predicted(scratch.data(), tile_bytes(type_));
      predict_tile(rows(area & cv::Rect({}, rows.size())), predicted);
      level.tiles[first + index] = compress_pixels(info_.quick ? Codec::kZstandard : Codec::kDeflate, predicted);
    });
  }

  void write_tiles(TiffLevel& level) const {
    for (std::string& tile : level.tiles) {
      const auto size = static_cast<tmsize_t>(tile.size());
      check_tiff_write([&] { return TIFFWriteRawTile(tiff_.get(), level.tiles_written++, tile.data(), size) == size; });
    }
    level.tiles.clear();
  }

  int type_;
  RasterInfo info_;
  GeoTiffTags tags_;
  std::vector<TiffLevel> levels_;
  UnfinishedFile& target_;
  TiffHandle tiff_;
};

TiffWriter::TiffWriter(const fs::path& path, cv::Size size, int type, const Grid* grid, const RasterInfo& info)
    : target_(path) {
  naming_write_failures(path, [&] { file_ = std::make_unique<File>(target_, size, type, grid, info); });
}

TiffWriter::~TiffWriter() = default;

void TiffWriter::add_rows(const cv::Mat& rows) {
  naming_write_failures(target_.path(), [&] { file_->add_rows(rows); });
}

void TiffWriter::finish() {
  naming_write_failures(target_.path(), [&] { file_->finish(); });
}

}  // namespace shadowline
