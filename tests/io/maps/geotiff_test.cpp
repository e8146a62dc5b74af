
#include "io/maps/geotiff.h"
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

}  // namespace

}  // namespace shadowline
