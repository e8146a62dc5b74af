#pragma once

#include "pipeline/api/missions.h"

namespace shadowline {

// Throws `api::Error` for a mission that stops.
void run_and_print_mission(const MissionRequest& request, const api::Context& context);

}  // namespace shadowline
