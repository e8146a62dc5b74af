#include "io/images/image_file.h"
#include "io/labels/eye_image.h"
#include "tests/support/mission_label.h"

namespace shadowline {
namespace {

// The same model, at 1, -0.2, -2 and looking along x, but said to be in another frame.
EyeImage eye_in_frame(const std::string& frame, const std::string& groups = "", const std::string& host = "MSL") {
  const std::string label =
      replaced(LabelledEye{.more = groups}.pds3(), "ROVER_NAV_FRAME\nEND_GROUP", frame + "\nEND_GROUP");
  const Scratch scratch;
  return eye_image_from_label(read_labels(scratch.write("a.IMG", replaced(label, "MSL", host))).at(0));
}

std::string coordinate_group(const std::string& name, const std::string& reference, const std::string& offset,
                             const std::string& quaternion) {
  return fmt::format(
      "GROUP = {0}_COORD_SYSTEM_PARMS\nCOORDINATE_SYSTEM_NAME = {0}_FRAME\nREFERENCE_COORD_SYSTEM_NAME = {1}_FRAME\n"
      "ORIGIN_OFFSET_VECTOR = {2}\nORIGIN_ROTATION_QUATERNION = {3}\nEND_GROUP = {0}_COORD_SYSTEM_PARMS\n",
      name, reference, offset, quaternion);
}

TEST(CoordinateSpaces, AModelInAnyFrameThatIsTiedGetsIntoTheRovers) {
  const auto expect_camera = [](const EyeImage& image, const Vec3& centre, const Vec3& axis) {
    const Pose& pose = image.camera.map_from_camera;
    EXPECT_LT((pose.translation - centre).norm() + (pose.rotation.col(2) - axis).norm(), 1e-6)
        << image.label.model_frame;
  };
  // The rover is at 10 north and 20 east, and faces east, so north is to its left.
  expect_camera(eye_in_frame("SITE_FRAME"), {-20.2, 9, -2}, {0, -1, 0});
  expect_camera(eye_in_frame("LOCAL_LEVEL_FRAME"), {-0.2, -1, -2}, {0, -1, 0});
  expect_camera(eye_in_frame("Rover_Mech_Frame"), {1.09002, -0.2, -3.1205}, {1, 0, 0});
  const std::string mast = coordinate_group("RSM_HEAD", "MAST", "(0 <cm>, 0 <cm>, -50 <cm>)", "(0, 0, 0, 1)") +
                           coordinate_group("MAST", "ROVER_NAV", "(3, 0, 0)", "(1, 0, 0, 0)");
  expect_camera(eye_in_frame("RSM_HEAD_FRAME", mast), {2, 0.2, -2.5}, {-1, 0, 0});

  const EyeImage on_lander =
      eye_in_frame("PAYLOAD_FRAME", coordinate_group("PAYLOAD", "LOCAL_LEVEL", "(0, 0, 0)", "(0, 0, 0, 1)"), "PHX");
  EXPECT_LT((on_lander.label.attitude.value().col(0) + Vec3::UnitX()).norm(), 1e-9);
  EXPECT_THAT(error_of([] { eye_in_frame("ROVER_MECH_FRAME", "", "ZHURONG"); }),
              HasSubstr("ROVER_MECH_FRAME, which the label does not tie"));
}

TEST(CoordinateSpaces, Pds4sRotationMayRunEitherWay) {
  const auto label_with = [](const std::string& direction) {
    const std::string text =
        fmt::format(R"(<?xml version="1.0"?><!--{}--><Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1">
<Coordinate_Space_Definition><Coordinate_Space_Present><coordinate_space_frame_type>Rover_Nav_Frame</coordinate_space_frame_type></Coordinate_Space_Present>
<Quaternion_Plus_Direction><qcos>0.70710678</qcos><qsin1>0</qsin1><qsin2>0</qsin2><qsin3>0.70710678</qsin3><rotation_direction>{}</rotation_direction></Quaternion_Plus_Direction>
</Coordinate_Space_Definition><File_Area_Observational><File><file_name>a.dat</file_name></File><Array_2D_Image>
<offset>0</offset><axes>2</axes><axis_index_order>Last Index Fastest</axis_index_order><Element_Array><data_type>SignedByte</data_type></Element_Array>
<Axis_Array><axis_name>Line</axis_name><elements>1</elements><sequence_number>1</sequence_number></Axis_Array>
<Axis_Array><axis_name>Sample</axis_name><elements>1</elements><sequence_number>2</sequence_number></Axis_Array>
</Array_2D_Image></File_Area_Observational></Product_Observational>)",
                    std::string(9000, ' '), direction);
    const Scratch scratch;
    scratch.write("a.dat", "\xFE");
    EXPECT_EQ(cv::mean(read_image(scratch.write("a.xml", text)))[0], -2);
    return read_labels(scratch / "a.xml").at(0);
  };
  for (const auto& [direction, east] : std::map<std::string, double>{{"Forward", 1},
                                                                     {"PRESENT TO REFERENCE", 1},
                                                                     {"Toward Base", 1},
                                                                     {"reverse", -1},
                                                                     {"Reference to Present", -1},
                                                                     {"From Base", -1}}) {
    EXPECT_NEAR(label_with(direction).attitude.value()(1, 0), east, 1e-6) << direction;
  }
  EXPECT_THAT(error_of([&] { label_with("Sideways"); }), HasSubstr("rotation_direction is \"Sideways\""));
}

}  // namespace
}  // namespace shadowline
