#include "report/arm_drawing.h"

#include "io/images/image_file.h"
#include "io/objects/objects_file.h"
#include "report/colour_maps.h"
#include "report/page_data.h"

namespace shadowline {
namespace {

// A finer mesh is drawn as its bounding box, to keep the page small.
constexpr std::size_t kMostDrawnTriangles = 2000;

Triangles drawn_surface(const Triangles& surface) {
  return surface.size() <= kMostDrawnTriangles ? surface : surface_of_box(bounds_of(surface));
}

// To a tenth of a millimetre or of a milliradian.
void append_rounded(const Eigen::VectorXd& values, Json& list) {
  constexpr double kStepsPerUnit = 1e4;
  for (const double value : values) list.push_back(std::round(kStepsPerUnit * value) / kStepsPerUnit);
}

// The place, and the quaternion with its scalar last.
Eigen::VectorXd pose_row(const Pose& pose) {
  Eigen::Matrix<double, 7, 1> row;
  row << pose.translation, Eigen::Quaterniond(pose.rotation).coeffs();
  return row;
}

// The page interpolates between the rows, so one that equals both its neighbours is left out.
Json keyframes(const std::vector<Moment>& moments, const std::function<Eigen::VectorXd(const Moment&)>& row_of) {
  std::vector<Json> rows(moments.size(), Json::array());
  for (std::size_t index = 0; index < moments.size(); ++index) append_rounded(row_of(moments[index]), rows[index]);
  Json json;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const bool is_inner = index > 0 && index + 1 < rows.size();
    if (is_inner && rows[index] == rows[index - 1] && rows[index] == rows[index + 1]) continue;
    append_rounded(Eigen::VectorXd::Constant(1, moments[index].time), json["times"]);
    json["rows"].push_back(rows[index]);
  }
  return json;
}

// The joints, and for each body from the rover's own on, its triangles in its own frame.
Json linkage_drawing(const Arm& arm) {
  Json json = {{"bodies", std::vector<Json>(arm.joints.size() + 1, Json::array())}};
  for (const ArmJoint& joint : arm.joints) {
    Json entry = {{"axis", to_json(joint.axis)}, {"slides", joint.slides}};
    append_rounded(pose_row(joint.parent_from_child), entry["origin"]);
    json["joints"].push_back(entry);
  }
  for (const ArmPart& part : arm.parts) {
    if (part.kind != ArmPart::Kind::kLink) continue;
    for (const Triangle& triangle : drawn_surface(part.surface)) {
      for (const Vec3& corner : triangle) append_rounded(corner, json["bodies"][part.body]);
    }
  }
  return json;
}

}  // namespace

Json arm_drawing(const std::vector<ArmPart>& parts, const std::vector<Pose>& map_from_bodies,
                 const std::vector<Vec3>& tool_track) {
  Json json = {{"rover", Json::array()}, {"arm", Json::array()}, {"track", Json::array()}};
  for (const ArmPart& part : parts) {
    if (part.body == ArmPart::kInMap) continue;
    for (const Triangle& triangle : transformed(map_from_bodies[part.body], drawn_surface(part.surface))) {
      for (const Vec3& corner : triangle) append_rounded(corner, json[part.body == 0 ? "rover" : "arm"]);
    }
  }
  for (const Vec3& point : tool_track) append_rounded(point, json["track"]);
  return json;
}

Json motion_drawing(const Recording& recording) {
  const std::vector<Moment>& moments = recording.moments;
  Json json = {{"rover", keyframes(moments, [](const Moment& now) { return pose_row(now.map_from_rover); })},
               {"objects", Json::array()}};
  if (recording.arm) {
    json["arm"] = linkage_drawing(*recording.arm);
    json["arm"]["values"] = keyframes(moments, [](const Moment& now) { return now.joints; });
  }
  for (std::size_t index = 0; index < recording.objects.size(); ++index) {
    const auto pose_at = [&](const Moment& now) { return pose_row(now.map_from_objects.at(index)); };
    json["objects"].push_back(
        {{"model", object_json(recording.objects[index])}, {"poses", keyframes(moments, pose_at)}});
  }
  return json;
}

Json reachability_drawing(const Grid& grid, const cv::Mat1b& classes) {
  std::vector<MapClass> looks(kReachabilityNames.size());
  for (std::size_t index = 0; index < looks.size(); ++index) looks[index].label = kReachabilityNames[index];
  looks[kReachable].colour = opaque_colour(0x5eead4);
  looks[kPastJointLimit].colour = opaque_colour(0xc084fc);
  looks[kObstructed].colour = opaque_colour(0x9f1239);
  const std::string png = encode_png(class_indices(classes, looks), class_palette(looks));
  std::erase_if(looks, [](const MapClass& look) { return look.colour[3] == 0; });
  return {{"image", data_uri("image/png", png)},
          {"legend", {{"classes", class_legend(looks)}}},
          {"bounds", bounds_data(grid, {{}, grid.size})}};
}

}  // namespace shadowline
