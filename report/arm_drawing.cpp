#include "report/arm_drawing.h"

#include "io/images/image_file.h"
#include "report/colour_maps.h"
#include "report/page_data.h"

namespace shadowline {
namespace {

// A finer mesh is drawn as its bounding box, to keep the page small.
constexpr std::size_t kMostDrawnTriangles = 2000;

Triangles drawn_surface(const Triangles& surface) {
  return surface.size() <= kMostDrawnTriangles ? surface : surface_of_box(bounds_of(surface));
}

void append_point(const Vec3& point, Json& coordinates) {
  constexpr double kStepsPerMetre = 1e4;
  for (const double coordinate : point) coordinates.push_back(std::round(kStepsPerMetre * coordinate) / kStepsPerMetre);
}

}  // namespace

Json arm_drawing(const std::vector<ArmPart>& parts, const std::vector<Pose>& map_from_bodies,
                 const std::vector<Vec3>& tool_track) {
  Json json = {{"rover", Json::array()}, {"arm", Json::array()}, {"track", Json::array()}};
  for (const ArmPart& part : parts) {
    if (part.body == ArmPart::kInMap) continue;
    for (const Triangle& triangle : transformed(map_from_bodies[part.body], drawn_surface(part.surface))) {
      for (const Vec3& corner : triangle) append_point(corner, json[part.body == 0 ? "rover" : "arm"]);
    }
  }
  for (const Vec3& point : tool_track) append_point(point, json["track"]);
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
