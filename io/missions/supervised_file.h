#pragma once

#include "core/types/supervision.h"
#include "io/text/document.h"

namespace shadowline {

// Whether a mission file needs supervision. One that has only drives, tasks and waits does not.
bool needs_supervision(const Node& document);

// The built-in compositions and actions, for a rover with an arm or without. It has no steps.
MissionSpec standard_mission(bool has_arm);

// A mission file on top of `standard_mission`. Its compositions and actions replace those of the same names. The
// caller reads its rover and its arm.
MissionSpec read_supervised_mission(const Node& stated, bool has_arm);

// Its new goals may call the mission's actions and tasks.
OperatorScript read_operator_script(const fs::path& path, const MissionSpec& mission);

}  // namespace shadowline
