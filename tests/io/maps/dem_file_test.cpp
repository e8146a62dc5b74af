#include "io/maps/dem_file.h"

#include <opencv2/imgproc.hpp>

#include "costmap/build_cost_map.h"
#include "dem/given_heights.h"
#include "io/describe_file.h"
#include "io/maps/layer_files.h"
#include "tests/support/foreign_raster.h"
#include "tests/support/warnings.h"

namespace shadowline {
namespace {

CostMap cost_map_of_file(const std::string& file) {
  const Raster raster = read_dem_file(file);
  return build_cost_map(dem_of_heights(raster.grid, raster.values, file), example_rover(), {});
}

double rise_at_30_degrees(const Vec2& place) { return place.x() / std::sqrt(3); }

TEST(DemFile, TakesTheUnitFromTheBandTheVerticalSystemOrTheGrid) {
  const Scratch scratch;
  for (const auto& [unit, metres] : std::map<std::string, double>{{"KILOMETERS", 1000},
                                                                  {"cm", 0.01},
                                                                  {"dm", 0.1},
                                                                  {"0.1 m", 0.1},
                                                                  {"NAVD88 height in feet", 0.3048},
                                                                  {"US survey foot", 0.30480061},
                                                                  {"metres above the areoid", 1}}) {
    const auto heights = [scale = metres](const Vec2& place) { return rise_at_30_degrees(place) / scale; };
    EXPECT_NEAR(cost_map_of_file(ForeignRaster{.unit = unit}.write(scratch / "a.tif", heights)).slope(20, 20), 30, 0.01)
        << unit;
  }
  const auto in_feet = [](const Vec2& place) { return rise_at_30_degrees(place) / 0.3048; };
  const ForeignRaster utm_with_feet{.corner = {5e5, 4e6}, .system = "EPSG:26912+8228"};
  EXPECT_NEAR(cost_map_of_file(utm_with_feet.write(scratch / "a.tif", in_feet)).slope(20, 20), 30, 0.01);

  ForeignRaster{.corner = {1e6, 2e5}, .system = "EPSG:2263"}.write(scratch / "a.tif", rise_at_30_degrees);
  EXPECT_THAT(warnings_of([&] { EXPECT_NEAR(cost_map_of_file(scratch / "a.tif").slope(20, 20), 30, 0.01); }),
              HasSubstr("taken as feet"));
  EXPECT_NEAR(describe_file(scratch / "a.tif")["map"]["cell"][0].get<double>(), 0.3048, 1e-4);
  for (const char* unit : {"kelvin", "m*100", "m/s"}) {
    ForeignRaster{.unit = unit}.write(scratch / "a.tif", level);
    EXPECT_THAT(warnings_of([&] { read_dem_file(scratch / "a.tif"); }), HasSubstr("no known unit of length"));
  }
}

TEST(DemFile, TakesTheUnitFromAHeaderThatGdalPassesOver) {
  const Scratch scratch;
  const std::string hundreds(4, 100);
  scratch.write("a.hdr", "NROWS 2\nNCOLS 2\nNBITS 8\nULXMAP 0\nULYMAP 0\nXDIM 1\nYDIM 1\nZUNITS FEET\n");
  scratch.write("b.sgrd",
                "UNIT\t= feet\nDATAFORMAT\t= BYTE_UNSIGNED\nPOSITION_XMIN\t= 0\nPOSITION_YMIN\t= 0\n"
                "CELLCOUNT_X\t= 2\nCELLCOUNT_Y\t= 2\nCELLSIZE\t= 1\n");
  for (const char* name : {"a.bil", "b.sdat"}) {
    const Raster dem = read_dem_file(scratch.write(name, hundreds));
    EXPECT_NEAR(dem.grid.height_origin + dem.values(0, 0), 30.48, 1e-4) << name;
  }
  // Another file's header, and a viewer's statistics, are no part of a DEM.
  const std::string converted = ForeignRaster().write(scratch / "a.tif", [](const Vec2&) { return 30; });
  scratch.write("a.tif.aux.xml",
                R"(<PAMDataset><Metadata><MDI key="STATISTICS_MEAN">30</MDI></Metadata></PAMDataset>)");
  EXPECT_EQ(read_dem_file(converted).values(0, 0), 30);
  EXPECT_THAT(files_of_dem(converted), testing::ElementsAre(converted));
}

TEST(DemFile, CellsThatAFloatAlphaBandHidesAreUnknown) {
  const Scratch scratch;
  cv::Mat2f samples(4, 4, cv::Vec2f(2, 255));
  samples(1, 2) = {0, 0};
  {
    const Dataset file([&] {
      return Dataset::Handle(
          GDALCreate(GDALGetDriverByName("GTiff"), (scratch / "a.tif").c_str(), 4, 4, 2, GDT_Float32, nullptr));
    });
    std::array<double, 6> transform = {0, 1, 0, 4, 0, -1};
    GDALSetGeoTransform(file.get(), transform.data());
    GDALSetRasterColorInterpretation(GDALGetRasterBand(file.get(), 2), GCI_AlphaBand);
    ASSERT_EQ(GDALDatasetRasterIO(file.get(), GF_Write, 0, 0, 4, 4, samples.data, 4, 4, GDT_Float32, 2, nullptr,
                                  sizeof(cv::Vec2f), 0, sizeof(float)),
              CE_None);
  }
  const cv::Mat1f heights = read_dem_file(scratch / "a.tif").values;
  EXPECT_TRUE(std::isnan(heights(1, 2)));
  EXPECT_EQ(cv::countNonZero(known_mask(heights)), 15);
}

TEST(DemFile, ReadsAPds3DemsUnitScaleOffsetAndMissingValue) {
  const Scratch scratch;
  // Radii in half metres above 1737.4 km, in big-endian unsigned integers: 2, 258, 4 and a gap in each row.
  std::string samples;
  for (int row = 0; row < 3; ++row) samples += std::string("\0\2\1\2\0\4\xFF\xFE", 8);
  scratch.write("a.img", samples);
  const Raster dem = read_dem_file(scratch.write("a.lbl", R"(PDS_VERSION_ID = PDS3
RECORD_BYTES = 8
^IMAGE = "a.img"
OBJECT = IMAGE
 LINES = 3
 LINE_SAMPLES = 4
 SAMPLE_TYPE = UNSIGNED_INTEGER
 SAMPLE_BITS = 16
 UNIT = KILOMETER
 SCALING_FACTOR = 0.0005
 OFFSET = 1737.4
 MISSING_CONSTANT = 16#FFFE#
END_OBJECT = IMAGE
OBJECT = IMAGE_MAP_PROJECTION
 MAP_PROJECTION_TYPE = "POLAR STEREOGRAPHIC"
 A_AXIS_RADIUS = 1737.4 <km>
 C_AXIS_RADIUS = 1737.4 <km>
 CENTER_LATITUDE = -90 <deg>
 CENTER_LONGITUDE = 0 <deg>
 MAP_SCALE = 0.1 <km/pix>
 LINE_PROJECTION_OFFSET = 1 <pix>
 SAMPLE_PROJECTION_OFFSET = 1 <pix>
END_OBJECT = IMAGE_MAP_PROJECTION
END
)"));
  EXPECT_NEAR(dem.grid.height_origin + dem.values(1, 0), 1'737'401, 1e-4);
  EXPECT_NEAR(dem.grid.height_origin + dem.values(1, 1), 1'737'529, 1e-4);
  EXPECT_TRUE(std::isnan(dem.values(1, 3)));
  EXPECT_THAT(files_of_dem(scratch / "a.lbl"), testing::ElementsAre(scratch / "a.lbl", scratch / "a.img"));
}

TEST(DemFile, SlopesAndLengthsHaveTheScaleOfEachPlace) {
  const Scratch scratch;
  // On a sphere of 1000 km, from 20° to 70° north. At latitude φ a metre of x is cos φ of ground.
  constexpr double kRadius = 1e6;
  const ForeignRaster cylindrical{.size = {20, 100},
                                  .corner = {0, kRadius * radians(70)},
                                  .cell = kRadius * radians(0.5),
                                  .system = "+proj=eqc +R=1000000"};
  const CostMap map =
      cost_map_of_file(cylindrical.write(scratch / "a.tif", [](const Vec2& place) { return 0.2 * place.x(); }));
  for (const int row : {1, 30, 50, 98}) {
    const double cosine = std::cos(radians(70 - 0.5 * (row + 0.5)));
    EXPECT_NEAR(map.slope(row, 10), degrees(std::atan(0.2 / cosine)), 0.02) << row;
    EXPECT_NEAR(map.grid.ground_length(map.grid.centre(0, row), map.grid.centre(10, row)) / (10 * cylindrical.cell),
                cosine, 1e-3);
  }

  // At 60° east and 45° north, the sinusoidal projection's y runs askew: north is (-λ sin φ, 1) in the map.
  const double shear = radians(60) * std::sin(radians(45));
  const ForeignRaster sinusoidal{.corner = kRadius * Vec2(radians(60) * std::cos(radians(45)), radians(45)),
                                 .system = "+proj=sinu +R=1000000"};
  const CostMap sheared =
      cost_map_of_file(sinusoidal.write(scratch / "a.tif", [](const Vec2& place) { return 0.2 * place.x(); }));
  EXPECT_NEAR(sheared.slope(20, 20), degrees(std::atan(0.2 * std::hypot(1, shear))), 0.02);
}

TEST(DemFile, TheRoverHasItsSizeEachWayOnOblongCells) {
  const Scratch scratch;
  // At 60° north the cells are 2 by 4 cm on the ground.
  const ForeignRaster raster{
      .size = {300, 150}, .corner = {0, 1e6 * radians(60)}, .cell = 0.04, .system = "+proj=eqc +R=1000000"};
  const auto post = [](const Vec2& place) { return (place - Vec2(6.02, 3.02)).norm() < 0.01 ? 0.5 : 0; };
  const CostMap map = cost_map_of_file(raster.write(scratch / "a.tif", post));
  const cv::Rect grown = cv::boundingRect(cv::Mat(map.hazards & kTooHighStep));
  EXPECT_NEAR(grown.width * 0.02, 2 * example_rover().keep_out_radius(), 0.07);
  EXPECT_NEAR(grown.height * 0.04, 2 * example_rover().keep_out_radius(), 0.09);
}

TEST(DemFile, RadiiKeepTheirMillimetresThroughTheProducts) {
  const Scratch scratch;
  const auto radius = [](const Vec2& place) { return 3'396'190.123 + 0.001 * place.x(); };
  const Raster raster = read_dem_file(ForeignRaster().write(scratch / "a.tif", radius));
  write_dem(scratch / "out", dem_of_heights(raster.grid, raster.values, ""), {});
  const Dataset stored = open_dataset(scratch / "out/dem/dem.tif");
  EXPECT_NEAR(read_rows(stored, "", 0, {0, 1})(0, 7), radius({7.5, 0}), 1e-6);
  EXPECT_TRUE(identical(read_dem(scratch / "out").height, raster.values));

  ForeignRaster{.type = GDT_Float32}.write(scratch / "a.tif", radius);
  EXPECT_THAT(warnings_of([&] { read_dem_file(scratch / "a.tif"); }), HasSubstr("0.25 m apart"));
}

TEST(DemFile, UndeclaredFillersBecomeUnknownAndRealCliffsStay) {
  const Scratch scratch;
  const auto ground = [](const Vec2& place) { return -4500 + 0.1 * place.y(); };
  for (const double filler : {-9999.0, 32767.0, 0.0, 1e20, -12345.0}) {
    const auto holed = [&](const Vec2& place) { return place.x() < 30 ? filler : ground(place); };
    Raster dem;
    EXPECT_THAT(warnings_of([&] { dem = read_dem_file(ForeignRaster().write(scratch / "a.tif", holed)); }),
                HasSubstr(fmt::format("1200 cells hold {:g}", filler)));
    EXPECT_TRUE(std::isnan(dem.values(5, 29)));
    EXPECT_NEAR(dem.grid.height_origin + dem.values(39, 30), -4499.95, 1e-5);
  }
  // At a rover's scale: millimetres around -0.2 m, and metres around 30 m.
  const ForeignRaster millimetres{.cell = 0.05, .unit = "mm", .type = GDT_Int16};
  millimetres.write(scratch / "a.tif", [](const Vec2& place) { return place.x() < 1 ? -9999 : -200; });
  ForeignRaster{.cell = 0.05}.write(scratch / "b.tif",
                                    [](const Vec2& place) { return place.x() < 1 ? 0 : 30 + place.y() / 9; });
  ForeignRaster().write(scratch / "c.tif", [](const Vec2& place) { return place.x() < 20 ? -1 : 5 + place.y() / 9; });
  for (const char* name : {"a.tif", "b.tif", "c.tif"}) {
    EXPECT_EQ(cv::countNonZero(known_mask(read_dem_file(scratch / name).values)), 800);
  }

  const Heights wall = [](const Vec2& place) { return place.x() < 30 ? 0 : 20; };
  const Heights through_999 = [](const Vec2& place) { return std::round(place.x() / 4) - 1003; };
  for (const Heights& real : {wall, through_999}) {
    EXPECT_EQ(warnings_of([&] { read_dem_file(ForeignRaster().write(scratch / "a.tif", real)); }), "");
  }
}

TEST(DemFile, RefusesShapesThatNoGroundHas) {
  const Scratch scratch;
  const auto error_for = [&](const ForeignRaster& raster, const Heights& heights) {
    return error_of([&] { read_dem_file(raster.write(scratch / "a.tif", heights)); });
  };
  const auto gentle_in_degrees = [](const Vec2& place) { return 0.02 * 59'000 * place.x(); };
  EXPECT_THAT(error_for({.corner = {137, -4}, .cell = 1e-4}, gentle_in_degrees),
              HasSubstr("if its grid is in degrees"));
  const auto in_whole_metres = [&](const Vec2& place) { return std::round(gentle_in_degrees(place)); };
  EXPECT_THAT(error_for({.corner = {137, -4}, .cell = 1e-4}, in_whole_metres), HasSubstr("if its grid is in degrees"));
  EXPECT_THAT(warnings_of([&] {
                read_dem_file(ForeignRaster{.corner = {137, -4}, .cell = 1e-4}.write(scratch / "a.tif", level));
              }),
              HasSubstr("taken as 0.1 mm wide"));
  EXPECT_THAT(error_for({}, [](const Vec2& place) { return 100 * place.x(); }), HasSubstr("typically 89° steep"));
  EXPECT_THAT(error_for({.corner = {5e5, 4e6}, .system = "EPSG:4326"}, level),
              HasSubstr("nowhere in its coordinate system"));

  ForeignRaster{.system = "+proj=eqc +R=1737400"}.write(scratch / "a.tif",
                                                        [](const Vec2& place) { return 1737.4 + 1e-4 * place.x(); });
  EXPECT_THAT(warnings_of([&] { read_dem_file(scratch / "a.tif"); }), HasSubstr("radii in kilometres"));
}

}  // namespace
}  // namespace shadowline
