#pragma once

#include "pipeline/stages/sensor_gains.h"
#include "stereo/view_matcher.h"

namespace shadowline {

constexpr int kStereoVersion = 3;

MatchOptions matcher_settings(std::optional<api::Matcher> matcher);

// One usable view, with all that matching it takes.
struct ViewToMatch {
  const View* view = nullptr;
  StereoCameras cameras;
  Surroundings surroundings;
  // Whether the sensors whose gains were learned took it.
  bool takes_gains = true;
  // Its details hold either "skipped", with the reason, or "rectification" and "pixels".
  Record record;
  // What the record must hold to be current.
  Json inputs;

  std::vector<std::string> staleness() const { return record.staleness(inputs); }
};

// They refer to `work`, which must have a calibration.
std::vector<ViewToMatch> views_to_match(const WorkDirectory& work, const SensorGains& gains);

// Matches the view and stores its products, unless they are current. Returns whether it did.
bool match_if_stale(const WorkDirectory& work, const SensorGains& gains, ViewToMatch& view);

}  // namespace shadowline
