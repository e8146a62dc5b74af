#include "core/types/rover_shape.h"

#include <algorithm>

namespace shadowline {

std::vector<BodyPart> RoverShape::parts() const {
  std::vector<BodyPart> all;
  for (const Vec2& contact : contacts) {
    // A wheel that is steered may stand across its track.
    const bool swivels = steered && contact.x() != 0;
    const Vec2 half_size =
        swivels ? Vec2::Constant(std::max(wheel_radius, wheel_width / 2)) : Vec2(wheel_radius, wheel_width / 2);
    all.push_back({PartKind::kWheel, {contact - half_size, contact + half_size}, 0});
  }
  const Vec2 half_belly(length / 2, std::max(track - wheel_width, 0.0) / 2);
  // Where the whole body is as low, it stands for the belly too.
  if (clearance < body_clearance) all.push_back({PartKind::kBelly, {-half_belly, half_belly}, clearance});
  const Vec2 half_body(length / 2, width / 2);
  all.push_back({PartKind::kBody, {-half_body, half_body}, body_clearance});
  for (const Box3& panel : solar_panels) {
    all.push_back({PartKind::kPanel, {panel.min().head<2>(), panel.max().head<2>()}, panel.min().z()});
  }
  return all;
}

double RoverShape::reach() const {
  double furthest = 0;
  for (const BodyPart& part : parts()) furthest = std::max(furthest, part.reach());
  return furthest;
}

double RoverShape::hub_reach() const {
  double furthest = 0;
  for (const Vec2& contact : contacts) furthest = std::max(furthest, contact.norm());
  return furthest;
}

double RoverShape::hole_keep_out_radius() const {
  double radius = hub_reach() + wheel_width / 2 + margin();
  for (const BodyPart& part : parts()) {
    if (part.kind == PartKind::kWheel) radius = std::max(radius, part.reach() + localisation_error);
  }
  return radius;
}

double RoverShape::height() const {
  // A judgement: rovers with a mast are about this tall.
  constexpr double kHeightPerLength = 0.7;
  double top = stated_height > 0 ? stated_height : kHeightPerLength * length;
  for (const Box3& panel : solar_panels) top = std::max(top, panel.max().z());
  return top;
}

bool have_same_shape(const RoverShape& a, const RoverShape& b) {
  const auto same_part = [](const BodyPart& first, const BodyPart& second) {
    return first.kind == second.kind && first.outline.isApprox(second.outline) && first.underside == second.underside;
  };
  return std::ranges::equal(a.parts(), b.parts(), same_part) && a.margin() == b.margin() && a.height() == b.height();
}

}  // namespace shadowline
