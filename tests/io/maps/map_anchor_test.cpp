#include "io/maps/map_anchor.h"

#include "io/maps/coordinate_system.h"
#include "io/maps/geotiff.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

// Where a place of the map lies in `crs`, going by a raster that was written with the anchor.
Vec2 place_in(const std::string& crs, const MapAnchor& anchor, const Vec2& place) {
  const Scratch scratch;
  const Grid grid = anchor.applied_to(square_grid(1, 2));
  write_geotiff(scratch / "a.tif", cv::Mat1f(grid.size, 0.0F), grid, {});
  const Grid stored = read_grid(scratch / "a.tif");
  const GdalScope gdal;
  return CoordinateSystem::of(stored).convert({stored.from_metres(place)}, CoordinateSystem(crs))[0];
}

TEST(MapAnchor, PutsYToTrueNorthAtTrueScale) {
  const double metres_per_degree = radians(3396190);
  const std::string mars = "+proj=longlat +R=3396190";
  const MapAnchor anchor = anchor_at_origin(mars, "77.4,60,-2500");
  EXPECT_EQ(anchor.applied_to({}).height_origin, -2500);
  const Vec2 offset = (place_in(mars, anchor, {10, 20}) - Vec2(77.4, 60)) * metres_per_degree;
  EXPECT_LT((offset - Vec2(20, 20)).norm(), 0.002);

  // At 90° east, north points away from the south pole along the projection's x axis.
  const std::string polar = "+proj=stere +lat_0=-90 +R=1737400";
  EXPECT_LT((place_in(polar, anchor_at_origin(polar, "5000,0"), {0, 10}) - Vec2(5010, 0)).norm(), 0.002);
}

TEST(MapAnchor, FitsTheTurnAndTheShiftOfControlPointsAndGivesTheirResiduals) {
  // The map's y axis points west. At the equator this projection has true scale and north.
  const std::string crs = "+proj=eqc +R=3396190";
  const Scratch scratch;
  const std::string table =
      "name,map_x,map_y,map_z,Easting,Northing,z\na,10,0,1,500,10,51\nb,0,10,0,490,0,50.3\nc,-10,0,0,500,-10,50\n";
  const MapAnchor anchor = anchor_by_control(crs, scratch.write("points.csv", table));
  EXPECT_LT((anchor.origin - Vec3(500, 0, 50.1)).norm(), 1e-3);
  EXPECT_NEAR(degrees(anchor.turn), 90, 1e-3);
  EXPECT_LT((place_in(crs, anchor, {3, 4}) - Vec2(496, 3)).norm(), 1e-3);
  EXPECT_EQ(anchor.residuals.at(1).first, "b");
  EXPECT_LT((anchor.residuals[1].second - Vec3(0, 0, 0.2)).norm(), 1e-3);
}

TEST(MapAnchor, KnowsAnOriginThatIsOutsideItsZone) {
  EXPECT_TRUE(anchor_at_origin("\nEPSG:32612", "500000,4000000").is_in_area_of_use);
  EXPECT_FALSE(anchor_at_origin("EPSG:32612", "4000000,500000").is_in_area_of_use);
  EXPECT_FALSE(anchor_at_origin("EPSG:32612", "-111.6,35.2").is_in_area_of_use);
  // Austria, with longitudes from Ferro.
  EXPECT_TRUE(anchor_at_origin("EPSG:31282", "0,5260000").is_in_area_of_use);
}

TEST(MapAnchor, RefusesWhatLiesNowhere) {
  EXPECT_THAT(error_of([] { anchor_at_origin("Mars", "1,2"); }), HasSubstr("no coordinate system of a planet"));
  EXPECT_THAT(error_of([] { anchor_at_origin("EPSG:4326", "1"); }), HasSubstr("write X,Y or X,Y,Z"));
  EXPECT_THAT(error_of([] { anchor_at_origin("EPSG:4326", "35,-110"); }), HasSubstr("longitude first"));
}

}  // namespace
}  // namespace shadowline
