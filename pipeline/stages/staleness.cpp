#include "pipeline/stages/staleness.h"

#include <set>

#include "core/error.h"

namespace shadowline {

Json stage_inputs(const WorkDirectory& work, const Stage& stage) {
  Json inputs = stage.inputs ? stage.inputs(work) : Json::object();
  inputs[kAlgorithmInput] = stage.version;
  if (stage.can_be_redone && !stage.can_be_redone(work)) {
    inputs[kAlgorithmInput] = stage.record(work).inputs().value(kAlgorithmInput, inputs[kAlgorithmInput]);
  }
  api::Settings settings = work.settings();
  for (const Option& option : stage.about.options(settings)) inputs[option.flag] = work.setting_content(option.key());
  if (stage.view_work) return inputs;
  for (const Stage* need : stage.needs) {
    if (need->applies_to(work)) inputs[need->name()] = need->record(work).digest();
  }
  return inputs;
}

std::vector<std::string> own_staleness(const WorkDirectory& work, const Stage& stage) {
  const Record record = stage.record(work);
  std::vector<std::string> reasons = record.staleness(stage_inputs(work, stage));
  if (record.complete() && stage.view_work) {
    const std::vector<std::string> of_views = stage.view_work->staleness(work);
    reasons.insert(reasons.end(), of_views.begin(), of_views.end());
  }
  return reasons;
}

Staleness stage_staleness(const WorkDirectory& work) {
  Staleness staleness;
  for (const Stage* stage : stages_until(work)) {
    std::vector<std::string> reasons = own_staleness(work, *stage);
    for (const Stage* need : stage->needs) {
      const bool need_is_stale = staleness.contains(need) && !staleness[need].empty();
      if (need_is_stale && reasons.empty()) reasons.push_back(need->name() + " is stale");
    }
    staleness[stage] = reasons;
  }
  return staleness;
}

const Stage& stage_that_places_views(const WorkDirectory& work) {
  return work.is_traverse() ? poses_stage() : stereo_stage();
}

std::vector<const Stage*> stages_until(const WorkDirectory& work, const Stage* last) {
  if (last != nullptr && !last->applies_to(work)) {
    const char* source = work.is_traverse() ? "point clouds" : "a single site";
    throw InputError("{}: it was made from {}, and {} needs {}", work.root().string(),
                     work.is_from_dem() ? "a DEM" : source, last->name(),
                     last->source == StageSource::kTraverse ? "a traverse" : "images");
  }
  const std::vector<const Stage*> all = all_stages();
  std::set<const Stage*> wanted = last != nullptr ? std::set{last} : std::set(all.begin(), all.end());
  std::vector<const Stage*> stages;
  // From the last to the first, so that a stage is met after all those that may need it.
  for (std::size_t left = all.size(); left > 0; --left) {
    const Stage* stage = all[left - 1];
    if (!wanted.contains(stage) || !stage->applies_to(work)) continue;
    wanted.insert(stage->needs.begin(), stage->needs.end());
    stages.insert(stages.begin(), stage);
  }
  return stages;
}

}  // namespace shadowline
