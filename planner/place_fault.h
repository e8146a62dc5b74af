#pragma once

#include "core/map_frame.h"
#include "core/types/cost_map.h"
#include "planner/cost_field.h"

namespace shadowline {

// Why the rover cannot be at a place, with the nearest place where it can, in words that follow "it is". Empty if it
// can be there. `layers`, which name the hazards, may be null.
std::string place_fault(const CostField& field, const CostMap* layers, const MapFrame& frame, const Vec2& place);

}  // namespace shadowline
