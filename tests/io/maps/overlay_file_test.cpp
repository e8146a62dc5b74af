#include "io/maps/overlay_file.h"

#include <opencv2/imgproc.hpp>

#include "io/maps/geotiff.h"
#include "tests/support/foreign_raster.h"
#include "tests/support/warnings.h"

namespace shadowline {
namespace {

Json zone_feature(const Json& properties, const std::vector<std::array<double, 2>>& ring) {
  return {
      {"type", "Feature"}, {"properties", properties}, {"geometry", {{"type", "Polygon"}, {"coordinates", {ring}}}}};
}

Json red_box(double west, double south, double east, double north) {
  return zone_feature({{"zone", "red"}}, {{west, south}, {east, south}, {east, north}, {west, north}, {west, south}});
}

struct ZonesRead {
  ZonesRead(const Json& document, const Grid& grid) {
    const Scratch scratch;
    warnings =
        warnings_of([&] { add_overlay(scratch.write("a.geojson", document.dump()), false, grid, overlay, off_map); });
  }

  Overlay overlay;
  std::vector<std::string> off_map;
  std::string warnings;
};

const Grid kTenMetres{.size = {10, 10}, .north = 10};

TEST(Zones, APolygonMarksEveryCellThatItTouches) {
  // A sliver along y = 0.3 + 0.7 x, from x = 0.5 to 9.5.
  const ZonesRead read(zone_feature({{"zone", "orange"}}, {{0.5, 0.65}, {9.5, 6.95}, {9.5, 6.951}}), kTenMetres);
  cv::Mat1b touched = cv::Mat1b::zeros(10, 10);
  for (int step = 0; step <= 9000; ++step) {
    const double x = 0.5 + step / 1000.0;
    touched(kTenMetres.cell_at({x, 0.3001 + 0.7 * x})) = kZoneOrange;
  }
  EXPECT_EQ(cv::countNonZero(touched > read.overlay.zones), 0);
  EXPECT_LE(cv::countNonZero(read.overlay.zones), cv::countNonZero(touched) + 2);
}

TEST(Zones, PropertiesMayHaveAnyCaseAndZonesTheirNumbers) {
  for (const Json& properties : {Json{{"Zone", "Red"}}, Json{{"ZONE", 3}}, Json{{"zone", "3"}, {"soil", nullptr}}}) {
    Json feature = red_box(1.5, 1.5, 2.5, 2.5);
    feature["properties"] = properties;
    const Json placeless = {{"type", "Feature"}, {"properties", nullptr}, {"geometry", nullptr}};
    const ZonesRead read({{"features", {placeless, feature}}}, kTenMetres);
    EXPECT_EQ(cv::countNonZero(read.overlay.zones == kZoneRed), 4) << properties;
    EXPECT_THAT(read.warnings, HasSubstr("feature 1 has no geometry"));
  }
}

TEST(Zones, Wgs84IsShiftedToTheDatumOfAMapInDegrees) {
  const Scratch scratch;
  // In Tokyo, a place's longitude in the old datum is 11.7″ more than in WGS 84, and its latitude 11.7″ less.
  const ForeignRaster raster{.corner = {139.74, 35.7}, .cell = 0.001, .system = "EPSG:4301"};
  Json box = red_box(139.7501, 35.6805, 139.7502, 35.6806);
  box["crs"]["properties"]["name"] = "urn:ogc:def:crs:OGC:1.3:CRS84";
  EXPECT_EQ(cv::boundingRect(ZonesRead(box, read_grid(raster.write(scratch / "a.tif", level))).overlay.zones),
            cv::Rect(13, 22, 1, 1));
}

TEST(Zones, LongitudesAndLatitudesAreThoseOfTheMapsOwnBody) {
  const Scratch scratch;
  // A degree is 17,453 m on this sphere, so the box lies from cell 10.5 to 12.2 each way.
  const ForeignRaster raster{.corner = {1'745'329, 40'000}, .cell = 1000, .system = "+proj=eqc +R=1000000"};
  const Grid grid = read_grid(raster.write(scratch / "a.tif", level));
  Json box = red_box(100.6, 0.6, 100.7, 0.7);
  EXPECT_EQ(cv::boundingRect(ZonesRead(box, grid).overlay.zones), cv::Rect(10, 27, 3, 3));
  box["crs"]["properties"]["name"] = "urn:ogc:def:crs:OGC:1.3:CRS84";
  EXPECT_EQ(cv::boundingRect(ZonesRead(box, grid).overlay.zones), cv::Rect(10, 27, 3, 3));

  const Grid at_lander =
      read_grid(ForeignRaster{.system = "+proj=ortho +lat_0=40 +R=1000000"}.write(scratch / "c.tif", level));
  box["geometry"] = red_box(10.2, 10.2, 10.8, 10.8)["geometry"];
  EXPECT_EQ(cv::boundingRect(ZonesRead(box, at_lander).overlay.zones), cv::Rect(10, 29, 1, 1));

  const Grid east_of_180 =
      read_grid(ForeignRaster{.corner = {200, 20}, .system = "EPSG:4326"}.write(scratch / "b.tif", level));
  EXPECT_EQ(cv::boundingRect(ZonesRead(red_box(-149.5, 0.5, -149.2, 0.7), east_of_180).overlay.zones),
            cv::Rect(10, 19, 1, 1));
}

TEST(Zones, ANamedSystemIsConvertedAndARasterInAnotherIsRefused) {
  const Scratch scratch;
  // UTM zone 31's central meridian is 3° east, which is 333,958 m in web Mercator.
  const Grid utm =
      read_grid(ForeignRaster{.corner = {499'979.5, 20.5}, .system = "EPSG:32631"}.write(scratch / "a.tif", level));
  Json box = red_box(333'958.3, -0.2, 333'958.6, 0.2);
  box["crs"]["properties"]["name"] = "urn:ogc:def:crs:EPSG::3857";
  EXPECT_EQ(cv::boundingRect(ZonesRead(box, utm).overlay.zones), cv::Rect(20, 20, 1, 1));

  ForeignRaster{.corner = {499'979.5, 20.5}, .system = "EPSG:32632"}.write(scratch / "zones.tif", level);
  Overlay overlay;
  std::vector<std::string> off_map;
  EXPECT_THAT(error_of([&] { add_overlay(scratch / "zones.tif", false, utm, overlay, off_map); }),
              HasSubstr("another coordinate system"));
}

TEST(Zones, WhatIsOffTheMapIsNamedAndWhatIsOverTheLimitIsRefused) {
  const ZonesRead read({{"features", {red_box(1, 1, 2, 2), red_box(20, 1, 22, 2)}}}, kTenMetres);
  EXPECT_THAT(read.off_map, testing::ElementsAre(HasSubstr("polygon 2 lies off the map")));
  const Json huge = zone_feature({{"zone", "red"}}, std::vector<std::array<double, 2>>(340'000, {1, 1}));
  EXPECT_THAT(error_of([&] { ZonesRead(huge, kTenMetres); }), HasSubstr("the limit is 1000000"));
}

}  // namespace
}  // namespace shadowline
