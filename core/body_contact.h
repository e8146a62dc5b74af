#pragma once

#include <optional>

#include "core/types/ground.h"
#include "core/types/rover_shape.h"

namespace shadowline {

// A place in the map where the ground rises into a part of the rover, if there is one. `plane` is the one that the
// wheels stand on, as from `fit_plane`. Unknown ground touches nothing.
std::optional<Vec2> find_contact(const Ground& ground, const BodyPart& part, const Pose2& pose, const Vec3& plane);

}  // namespace shadowline
