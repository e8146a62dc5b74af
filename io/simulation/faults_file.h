#pragma once

#include "core/types/mission_site.h"
#include "io/files.h"

namespace shadowline {

// examples/faults.yaml shows every key.
Faults read_faults(const fs::path& path);
// The same file, with the further keys of a supervised mission.
MissionFaults read_mission_faults(const fs::path& path);

}  // namespace shadowline
