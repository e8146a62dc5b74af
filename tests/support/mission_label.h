#pragma once

#include "tests/support/scratch.h"

namespace shadowline {

// One eye of a rover that faces east, with its camera 2 m up. The rover's frame has y right and z down.
struct LabelledEye {
  std::string eye = "LEFT";
  // In degrees: to the right, and downward.
  double pan = 0;
  double depression = 0;
  double focal_length = 80;
  // Of a sensor whose middle is at 32, 32.
  cv::Rect window{0, 0, 64, 64};
  // Further lines of a PDS3 label.
  std::string more;

  Vec3 centre() const { return {1, eye == "LEFT" ? -0.2 : 0.2, -2}; }

  // C, A, H and V.
  std::vector<std::string> vectors() const {
    const Mat3 axes = rotation_z(radians(pan)) * rotation_y(radians(-depression));
    std::vector<std::string> texts;
    for (const Vec3& vector :
         {centre(), Vec3(axes.col(0)), Vec3(focal_length * axes.col(1) + (32 - window.x) * axes.col(0)),
          Vec3(focal_length * axes.col(2) + (32 - window.y) * axes.col(0))}) {
      texts.push_back(fmt::format("({:.8f},{:.8f},{:.8f})", vector.x(), vector.y(), vector.z()));
    }
    return texts;
  }

  // With an attached label.
  std::string pds3() const {
    const std::vector<std::string> model = vectors();
    return fmt::format(R"(PDS_VERSION_ID = PDS3
RECORD_TYPE = FIXED_LENGTH
RECORD_BYTES = 64
^IMAGE = 33
INSTRUMENT_HOST_ID = MSL
INSTRUMENT_ID = NAV_{}_B
ROVER_MOTION_COUNTER = (5, 1, 0)
{}
GROUP = GEOMETRIC_CAMERA_MODEL
  MODEL_TYPE = CAHV
  MODEL_COMPONENT_1 = {}
  MODEL_COMPONENT_2 = {}
  MODEL_COMPONENT_3 = {}
  MODEL_COMPONENT_4 = {}
  REFERENCE_COORD_SYSTEM_NAME = ROVER_NAV_FRAME
END_GROUP = GEOMETRIC_CAMERA_MODEL
GROUP = ROVER_COORDINATE_SYSTEM
  ORIGIN_OFFSET_VECTOR = (10, 20, 0)
  ORIGIN_ROTATION_QUATERNION = (0.70710678, 0.0, 0.0, 0.70710678)
END_GROUP = ROVER_COORDINATE_SYSTEM
OBJECT = IMAGE
  LINES = {}
  LINE_SAMPLES = {}
  SAMPLE_TYPE = UNSIGNED_INTEGER
  SAMPLE_BITS = 8
END_OBJECT = IMAGE
END
)",
                       eye, more, model[0], model[1], model[2], model[3], window.height, window.width) +
           std::string(2048 + window.area(), ' ');
  }

  Json record(const std::string& id, const std::string& instrument = "NAVCAM_") const {
    return {{"imageid", id},
            {"attitude", "(0.70710678,0,0,0.70710678)"},
            {"camera",
             {{"instrument", instrument + eye},
              {"camera_model_component_list", fmt::format("{}", fmt::join(vectors(), ";"))}}}};
  }
};

}  // namespace shadowline
