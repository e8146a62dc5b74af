#pragma once

#include <map>

#include "io/labels/mission_images.h"

// The files of a survey's frames: what they hold, and which of them have gone.
namespace shadowline {

// The hash of each frame, mask and flat field, by its path. A frame's covers all of its files. It is empty if one of
// them cannot be read, and for the empty path.
std::map<std::string, std::string> hash_frame_files(const Survey& survey);

// The view's files that have a hash in `contents`, or belong to a frame that has, and that cannot be read.
std::vector<std::string> absent_files_of(const View& view, const std::map<std::string, std::string>& contents);

// Like `read_survey`. Mission images are whatever is there, so a pair that has lost some of its files would silently
// drop out. In that case the `earlier` survey stays, unless new images have come.
SurveyInput read_survey_again(const std::vector<fs::path>& inputs, const std::optional<Survey>& earlier);

}  // namespace shadowline
