#pragma once

#include "core/types/survey.h"
#include "io/files.h"

namespace shadowline {

struct SurveyInput {
  // One site, or the stops of a traverse in the order in which they were driven. No two views have the same name.
  std::vector<Survey> stops;
  // One line for each file that is left over, for each kind that is set aside, and for anything assumed.
  std::vector<std::string> warnings;
};

// Site files, folders that hold site.yaml, folders of such folders, or labelled mission images as files and folders.
SurveyInput read_survey(const std::vector<fs::path>& inputs);

}  // namespace shadowline
