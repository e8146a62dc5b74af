#pragma once

#include "core/types/survey.h"
#include "io/files.h"

namespace shadowline {

// How a warning about a file that is in no pair starts. Work directories store the warnings, so it must not change.
constexpr const char* kLeftOverWarning = "left over: ";

struct SurveyInput {
  Survey survey;
  // One line for each file that is left over, for each kind that is set aside, and for anything assumed.
  std::vector<std::string> warnings;
};

// A site file, a folder that holds site.yaml, or labelled mission images as files and folders.
SurveyInput read_survey(const std::vector<fs::path>& inputs);

}  // namespace shadowline
