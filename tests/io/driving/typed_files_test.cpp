#include "io/driving/points_file.h"
#include "io/driving/rover_file.h"
#include "io/text/document.h"
#include "planner_bridge/drive_commands.h"
#include "tests/support/warnings.h"

namespace shadowline {
namespace {

TEST(TypedFiles, HeadingsMayNameTheirUnitOrBeEastingAndNorthing) {
  const Scratch scratch;
  for (const std::string header :
       {"x (m),y (m)", "X [metres],Y [metres]", "x_m,y_m", "Easting,Northing", "Easting (m),Northing (m)"}) {
    EXPECT_EQ(read_points(scratch.write("a.csv", header + "\n1,2\n"), {}).points.at(0).position, Vec2(1, 2)) << header;
  }
  for (const char* table :
       {"easting,x,y\n9,1,2\n", "x_m,x,y\n9,1,2\n", "x_ft,x_m,y\n9,1,2\n", "x (km),y (cm)\n0.001,200\n"}) {
    EXPECT_EQ(read_points(scratch.write("a.csv", table), {}).points.at(0).position, Vec2(1, 2)) << table;
  }
  EXPECT_THAT(error_of([&] { read_points(scratch.write("a.csv", "x (deg),y (deg)\n1,2\n"), {}); }),
              HasSubstr("x is in degrees, but the map's coordinates are not"));
  EXPECT_THAT(error_of([&] {
                read_table(scratch.write("a.csv", "left,pan (mm)\na,2\n"), {"left", "pan"});
              }),
              HasSubstr("to degrees"));
}

TEST(TypedFiles, AStartWithoutAHeadingIsPointedOut) {
  const Scratch scratch;
  const std::string commands = scratch.write("a.yaml", "start: {x: 1, y: 2}\nchains: {a: [{delta_position: 1}]}\n");
  EXPECT_THAT(warnings_of([&] { read_commands(commands, 1); }), HasSubstr("a.yaml:1: start has no heading"));
}

TEST(TypedFiles, ALengthOutOfRangeSuggestsItsUnit) {
  const auto error_with = [](const std::string& line) {
    return error_of([&] { rover_from_node(parse_yaml("length: 0.4\nwidth: 0.3\n" + line, "a.yaml")); });
  };
  EXPECT_THAT(error_with("max_step: 8"), HasSubstr("in centimetres, write 0.08"));
  EXPECT_THAT(error_with("wheelbase: 320"), HasSubstr("in millimetres, write 0.32"));
  EXPECT_THAT(error_with("max_slope: 0.35"), HasSubstr("in radians, write 20.1"));
}

}  // namespace
}  // namespace shadowline
