#include "pipeline/api/tools.h"
#include "pipeline/stages/products.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/support/api_call.h"
#include "pipeline/workspace/results.h"

namespace shadowline {
namespace {

DirectoryStatus status_of(const WorkDirectory& work) {
  const Staleness staleness = stage_staleness(work);
  DirectoryStatus status;
  for (const Stage* stage : stages_until(work)) {
    status.stages.push_back(
        {.name = stage->name(), .reasons = staleness.at(stage), .missing = !fs::exists(work / stage->name())});
  }
  for (const StoredResult& result : stored_results(work, map_digest(work), cameras_digest(work))) {
    const Stage& source = result.uses_map() ? costmap_stage() : stage_that_places_views(work);
    Freshness freshness{.name = result.kind + " " + result.name, .reasons = result.staleness};
    const bool source_is_stale = !staleness.contains(&source) || !staleness.at(&source).empty();
    if (freshness.reasons.empty() && source_is_stale) freshness.reasons = {source.name() + " is stale"};
    status.results.push_back(freshness);
  }
  return status;
}

}  // namespace

DirectoryStatus directory_status(const api::Path& directory, const api::Context& context) {
  return result_of_call(context,
                        [&] { return status_of(WorkDirectory(to_path(directory), WorkDirectory::Access::kRead)); });
}

}  // namespace shadowline
