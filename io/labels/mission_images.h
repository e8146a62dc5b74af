#pragma once

#include "io/survey_input.h"

namespace shadowline {

// How a warning about a file that is in no pair starts. Work directories store the warnings, so it must not change.
constexpr const char* kLeftOverWarning = "left over: ";

// Whether any file directly in the folder is a mission image's label.
bool holds_labels(const fs::path& folder);

// From files and folders. Each rover position is a stop.
SurveyInput read_mission_images(const std::vector<fs::path>& inputs);

}  // namespace shadowline
