
#include "planner_bridge/ros_map.h"

#include "core/map_frame.h"
#include "io/images/image_file.h"
#include "tests/support/terrain.h"
#include "tests/support/warnings.h"

namespace shadowline {
namespace {

std::string ros_yaml(const std::string& more) {
  return "image: map.pgm\nresolution: 0.5\noccupied_thresh: 0.65\nfree_thresh: 0.25\n" + more;
}

TEST(RosMap, UnknownAndForbiddenSurviveARoundTripInEveryMode) {
  const Scratch scratch;
  for (const RosMode mode : {RosMode::kTrinary, RosMode::kScale, RosMode::kRaw}) {
    write_ros_map(scratch / "map.yaml", {{2, 2}, 10, 5, 0.5, 0.5, {}}, cv::Mat1f({2, 2}, {kNan, kInfinity, 1, 4}),
                  mode);
    const CostRaster raster = read_ros_map(scratch / "map.yaml");
    EXPECT_TRUE(std::isnan(raster.cost(0, 0)));
    EXPECT_EQ(raster.cost(0, 1), kInfinity);
    EXPECT_EQ(raster.cost(1, 0), 1);
    EXPECT_NEAR(raster.cost(1, 1), mode == RosMode::kTrinary ? 1 : 4, 0.1);
    EXPECT_LT((raster.map_from_raster * raster.grid.centre(0, 0) - Vec2(10.25, 4.75)).norm(), 1e-12);
  }
}

TEST(RosMap, ReadsThresholdsNegateAndYawAsNav2Does) {
  const Scratch scratch;
  scratch.write("map.pgm", "P5 1 2 255\n\x01\xCD");
  const CostRaster plain = read_ros_map(scratch.write("a.yaml", ros_yaml("origin: [1, 2, 1.5707963268]\nnegate: 0")));
  EXPECT_TRUE(identical(plain.cost, cv::Mat1f({2, 1}, {kInfinity, 1})));
  EXPECT_LT((plain.map_from_raster * plain.grid.centre(0, 0) - Vec2(0.25, 2.25)).norm(), 1e-9);
  EXPECT_TRUE(identical(read_ros_map(scratch.write("a.yaml", ros_yaml("origin: [0, 0, 0]\nnegate: 1"))).cost,
                        cv::Mat1f({2, 1}, {1, kInfinity})));
}

TEST(RosMap, KeepsAProjectionsCoordinatesAndTheGroundsLengths) {
  const Scratch scratch;
  // Cells of 2 projected metres from x = 1000, where such a metre is half a metre of ground.
  const Grid grid{.size = {3, 1},
                  .west = 500,
                  .north = 20,
                  .cell_x = 1,
                  .cell_y = 2,
                  .georeference = Georeference{.transform = {1000, 2, 0, 20, 0, -2}, .projection_scale = {0.5, 1}}};
  write_ros_map(scratch / "map.yaml", grid, cv::Mat1f({1, 3}, {1, 1, kInfinity}), RosMode::kTrinary);
  EXPECT_THAT(read_text(scratch / "map.yaml"), HasSubstr("resolution: 2\norigin: [1000.0, 18.0"));
  const CostRaster raster = read_ros_map(scratch / "map.yaml");
  const MapFrame frame{raster.grid, raster.map_from_raster};
  EXPECT_EQ(raster.cost(raster.grid.cell_at(frame.to_raster({1005, 19}))), kInfinity);
  EXPECT_DOUBLE_EQ((frame.to_raster({1005, 19}) - frame.to_raster({1001, 19})).norm(), 2);
}

TEST(RosMap, ScaleModeIsWrittenWithColourAndAlpha) {
  const Scratch scratch;
  write_ros_map(scratch / "map.yaml", {.size = {1, 1}}, cv::Mat1f(1, 1, kNan), RosMode::kScale);
  // A PNG's colour type is its byte 25, and 6 is RGBA.
  EXPECT_EQ(read_bytes(scratch / "map.png")[25], 6);
}

TEST(RosMap, ReadsPalettesWithTransparencyBitmapsAndAnyMaximum) {
  const Scratch scratch;
  const auto costs_of = [&](const std::string& image) {
    scratch.write("map.pgm", image);
    return read_ros_map(scratch.write("a.yaml", ros_yaml("origin: [0, 0, 0]"))).cost;
  };
  const cv::Mat1f expected({1, 3}, {1, kNan, kInfinity});
  EXPECT_TRUE(identical(
      costs_of(encode_png(cv::Mat1b({1, 3}, {0, 1, 2}), {{255, 255, 255, 255}, {255, 255, 255, 0}, {0, 0, 0, 255}})),
      expected));
  EXPECT_TRUE(identical(costs_of("P2 3 1 100\n100 50 0\n"), expected));
  EXPECT_TRUE(identical(costs_of("P2 3 1 1000\n1000 500 0\n"), expected));
  EXPECT_TRUE(identical(costs_of("P4 3 1\n\x20"), cv::Mat1f({1, 3}, {1, 1, kInfinity})));
  EXPECT_THAT(warnings_of([&] { costs_of("P2 2 1 255\n205 254\n"); }), HasSubstr("1 pixels have the grey 205"));
}

TEST(RosMap, ReadsRealMaps) {
  NEEDS_SHARED_DATA();
  for (const std::string name : {"depot_speed", "stata_basement", "willow-2010-02-18-0.10"}) {
    EXPECT_GT(share_of(read_ros_map(shared_data("ros-maps/" + name + ".yaml")).cost < 1e9), 0.05) << name;
  }
}

}  // namespace

}  // namespace shadowline
