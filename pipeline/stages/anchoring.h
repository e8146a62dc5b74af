#pragma once

#include "io/maps/map_anchor.h"
#include "pipeline/stages/stage.h"

// The settings that put a map on its planet.
namespace shadowline {

constexpr const char* kAnchorFile = "dem/georeference.json";

Options anchor_options(api::Settings& settings);

// Empty if the settings give none. Throws `InputError` if they give a part of one, or one that cannot be used.
std::optional<MapAnchor> anchor_of(const api::Settings& settings);

// Writes `kAnchorFile`, and reports how well the control points fit.
void store_anchor(const WorkDirectory& work, const MapAnchor& anchor, StageReport& report);

}  // namespace shadowline
