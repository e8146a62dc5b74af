#include "io/maps/tile_kernel.h"

#include "io/images/dataset.h"
#include "io/maps/geotiff.h"
#include "io/maps/tiff_reader.h"
#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

cv::Mat random_raster(int type) {
  cv::Mat pixels(601, 333, type);
  cv::RNG(1).fill(pixels, cv::RNG::UNIFORM, 0, CV_MAT_DEPTH(type) == CV_8U ? 256 : 60000);
  if (CV_MAT_DEPTH(type) >= CV_32F) pixels(cv::Rect(3, 250, 40, 9)) = kNan;
  return pixels;
}

TEST(TileKernel, GdalReadsWhatIsWrittenOfEveryType) {
  const Scratch scratch;
  for (const int type : {CV_8UC1, CV_8UC3, CV_16UC1, CV_32SC1, CV_32FC1, CV_64FC1}) {
    for (const bool quick : {false, true}) {
      const cv::Mat pixels = random_raster(type);
      const std::string file = scratch / "a.tif";
      write_geotiff(file, pixels, {.size = pixels.size()}, {.quick = quick});
      EXPECT_TRUE(identical(read_bands(open_dataset(file), file, pixels.depth(), pixels.channels()), pixels)) << type;
    }
  }
}

TEST(TileKernel, ReadsAnyWindowOfWhatGdalWrote) {
  const Scratch scratch;
  for (const int type : {CV_8UC1, CV_8UC3, CV_32SC1, CV_32FC1}) {
    const cv::Mat pixels = random_raster(type);
    const std::string own = scratch / "own.tif", copy = scratch / "copy.tif";
    write_tiff(own, pixels, {});
    const std::array<const char*, 4> options = {"TILED=YES", "COMPRESS=DEFLATE",
                                                type == CV_32FC1 ? "PREDICTOR=3" : "PREDICTOR=2"};
    const Dataset source = open_dataset(own);
    GDALClose(
        GDALCreateCopy(GDALGetDriverByName("GTiff"), copy.c_str(), source.get(), 0, options.data(), nullptr, nullptr));
    EXPECT_TRUE(identical(read_own_tiles(copy, {}), pixels)) << type;
    for (const cv::Rect window : {cv::Rect(250, 200, 83, 401), cv::Rect(256, 256, 1, 1)}) {
      EXPECT_TRUE(identical(read_own_tiles(copy, window), pixels(window))) << type;
    }
  }
}

TEST(TileKernel, ADamagedTileIsAnErrorThatNamesTheFile) {
  const Scratch scratch;
  write_tiff(scratch / "a.tif", random_raster(CV_32F), {});
  const std::string file = scratch.write("b.tif", read_bytes(scratch / "a.tif").replace(5000, 50, 50, 'x'));
  EXPECT_THAT(error_of([&] { read_tiff(file); }), HasSubstr("b.tif: cut off or damaged"));
}

TEST(TileKernel, OverviewsPassOverMissingValuesAndKeepClasses) {
  const cv::Mat1f heights({3, 3}, {kNan, 1, 2, kNan, kNan, 6, 4, 7, 9});
  EXPECT_TRUE(identical(halved_for_overview(heights, true, {}), cv::Mat1f({2, 2}, {kNan, 3, 4, 8})));
  const cv::Mat1b levels({2, 4}, {10, 0, 0, 0, 0, 21, 0, 0});
  EXPECT_TRUE(identical(halved_for_overview(levels, true, 0), cv::Mat1b({1, 2}, {16, 0})));
  EXPECT_TRUE(identical(halved_for_overview(levels, false, 0), cv::Mat1b({1, 2}, {10, 0})));
}

TEST(TileKernel, ARasterInUnevenPartsIsTheSameFile) {
  const Scratch scratch;
  const cv::Mat1f pixels = random_raster(CV_32F);
  const Grid grid{.size = pixels.size()};
  write_geotiff(scratch / "whole.tif", pixels, grid, {});
  GeoTiffInParts file(scratch / "parts.tif", CV_32F, grid, {});
  for (const cv::Range rows : {cv::Range(0, 1), cv::Range(1, 300), cv::Range(300, 601)}) {
    file.add_rows(pixels.rowRange(rows));
  }
  EXPECT_FALSE(fs::exists(scratch / "parts.tif"));
  file.finish();
  EXPECT_EQ(read_bytes(scratch / "parts.tif"), read_bytes(scratch / "whole.tif"));
}

TEST(TileKernel, EveryOverviewCellHoldsAValueFromWithinItself) {
  const Scratch scratch;
  for (const cv::Size size : {cv::Size(1025, 1027), cv::Size(600, 515), cv::Size(1, 300)}) {
    for (const cv::Point axis : {cv::Point(1, 0), cv::Point(0, 1)}) {
      cv::Mat1f ramp(size);
      ramp.forEach([&](float& value, const int* at) { value = 0.5F + static_cast<float>(axis.dot({at[1], at[0]})); });
      write_geotiff(scratch / "a.tif", ramp, {.size = size}, {});
      const Dataset dataset = open_dataset(scratch / "a.tif");
      ASSERT_GT(GDALGetOverviewCount(dataset.first_band()), 0);
      for (int level = 0; level < GDALGetOverviewCount(dataset.first_band()); ++level) {
        GDALRasterBandH band = GDALGetOverview(dataset.first_band(), level);
        cv::Mat1f cells(GDALGetRasterBandYSize(band), GDALGetRasterBandXSize(band));
        ASSERT_EQ(GDALRasterIO(band, GF_Read, 0, 0, cells.cols, cells.rows, cells.data, cells.cols, cells.rows,
                               GDT_Float32, 0, 0),
                  CE_None);
        const int count = axis.dot(cells.size());
        const double cell = static_cast<double>(axis.dot(size)) / count;
        for (int i = 0; i < count; ++i) ASSERT_NEAR(cells(axis * i), (i + 0.5) * cell, cell / 2) << size << level;
      }
    }
  }
}

}  // namespace
}  // namespace shadowline
