#pragma once

#include "dem/view_source.h"
#include "pipeline/stage.h"
#include "pipeline/workers.h"
#include "stereo/matcher.h"

namespace shadowline {

Option matcher_option();
MatchOptions match_options(const Json& settings);

// One job for each view that has to be matched.
std::vector<Job> stereo_jobs(const WorkDirectory& work);
// Matches one view unless it is current. Several processes may do this at once, for different views.
void match_one_view(const WorkDirectory& work, const std::string& name);

struct MatchedViews {
  ViewSource source;
  std::vector<std::string> names;
};
// The stereo stage's products with the calibrated pointing.
MatchedViews matched_views(const WorkDirectory& work);

}  // namespace shadowline
