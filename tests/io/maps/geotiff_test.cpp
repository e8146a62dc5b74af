#include "io/maps/geotiff.h"

#include <gdal.h>

#include <future>

#include "tests/support/process.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

TEST(GeoTiff, GdalFindsItsPlaceUnitsNoDataAndOverviews) {
  const Scratch scratch;
  const Grid grid{{300, 260}, 8'123'456.789, -3.25, 0.02, 0.02, {}};
  write_geotiff(scratch / "a.tif", cv::Mat1f(grid.size, 1.5F), grid, {"height", "m"});
  const Json info = Json::parse(Process({"gdalinfo", "-json", scratch / "a.tif"}).wait().out);
  const Json& band = info.at("bands").at(0);
  EXPECT_NEAR(info["geoTransform"][0], grid.west, 1e-8);
  EXPECT_NEAR(info["geoTransform"][5], -0.02, 1e-15);
  EXPECT_THAT(info["coordinateSystem"]["wkt"], HasSubstr("ENGCRS"));
  EXPECT_EQ(band["unit"], "m");
  EXPECT_EQ(band["noDataValue"], "NaN");
  EXPECT_FALSE(band.at("overviews").empty());
}

TEST(GeoTiff, ReadsScaledIntegersInDegreesOnAnotherBody) {
  const Scratch scratch;
  write_tiff(scratch / "plain.tif", cv::Mat1w({2, 2}, {10, 20, 30, 7}), {});
  ASSERT_EQ(Process({"gdal_translate", "-a_srs", "+proj=longlat +R=10000", "-a_ullr", "0", "61", "2", "59", "-a_scale",
                     "0.5", "-a_offset", "100", "-a_nodata", "7", scratch / "plain.tif", scratch / "moon.tif"})
                .wait()
                .status,
            0);
  const Raster raster = read_raster(scratch / "moon.tif");
  EXPECT_NEAR(raster.grid.cell_y, 174.533, 1e-3);
  EXPECT_NEAR(raster.grid.cell_x, 87.266, 1e-3);
  EXPECT_EQ(raster.values(1, 0), 115);
  EXPECT_TRUE(std::isnan(raster.values(1, 1)));
}

TEST(GeoTiff, ThreadsThatOverfillGdalsCacheWriteWhatOneWritesAlone) {
  const Scratch scratch;
  const Grid grid{.size = {900, 700}};
  const auto write = [&](const std::string& name, int type) {
    cv::Mat pixels(grid.size, type);
    cv::RNG(1).fill(pixels, cv::RNG::UNIFORM, 0, 200);
    write_geotiff(scratch / name, pixels, grid, {});
    return read_bytes(scratch / name);
  };
  const std::map<int, std::string> alone = {{CV_32F, write("a.tif", CV_32F)}, {CV_8UC3, write("a.tif", CV_8UC3)}};

  const GIntBig usual_cache = GDALGetCacheMax64();
  GDALSetCacheMax64(1 << 20);
  std::vector<std::future<bool>> same;
  for (int thread = 0; thread < 8; ++thread) {
    const int type = thread % 2 == 0 ? CV_32F : CV_8UC3;
    same.push_back(std::async(std::launch::async, [&, thread, type] {
      return write(fmt::format("{}.tif", thread), type) == alone.at(type);
    }));
  }
  for (auto& one : same) EXPECT_TRUE(one.get());
  GDALSetCacheMax64(usual_cache);
}

}  // namespace
}  // namespace shadowline
