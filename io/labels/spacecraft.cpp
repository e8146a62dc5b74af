#include "io/labels/spacecraft.h"

#include "io/text/strings.h"

namespace shadowline {
namespace {

// In metres, in the vehicle's frame. The sizes are from published dimensions and from the frames in which the hardware
// shows, with room to spare.
std::vector<Box3> perseverance_boxes() {
  const Box3 body(Vec3(-2.1, -1.0, 0.45), Vec3(2.0, 1.0, 1.55));       // with the power source and the stowed arm
  const Box3 left_wheels(Vec3(-1.5, 0.8, 0.1), Vec3(1.55, 1.4, 1.1));  // with their suspension
  const Box3 right_wheels(Vec3(-1.5, -1.4, 0.1), Vec3(1.55, -0.8, 1.1));
  return {body, left_wheels, right_wheels};
}

}  // namespace

// The mechanical origins are those of the missions' camera data specifications. MER and InSight have their frame's
// origin above the ground, where the later rovers have it on it.
Spacecraft spacecraft_named(const std::string& name) {
  const std::string craft = upper(name);
  if (craft == "M20" || contains(craft, "2020") || contains(craft, "PERSEVERANCE")) {
    return {.boxes = perseverance_boxes(), .mechanical_origin = Vec3(0.09002, 0, -1.13338), .preset = "perseverance"};
  }
  if (craft == "MSL" || contains(craft, "SCIENCE LABORATORY") || contains(craft, "CURIOSITY")) {
    return {.mechanical_origin = Vec3(0.09002, 0, -1.1205), .preset = "curiosity"};
  }
  if (craft.starts_with("MER") || contains(craft, "EXPLORATION ROVER")) return {.ground_height = -0.3, .preset = "mer"};
  if (craft.starts_with("NSYT") || contains(craft, "INSIGHT")) return {.ground_height = -1, .is_lander = true};
  if (craft == "PHX" || contains(craft, "PHOENIX") || contains(craft, "LANDER")) return {.is_lander = true};
  return {};
}

}  // namespace shadowline
