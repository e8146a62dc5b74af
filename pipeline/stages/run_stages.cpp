#include "pipeline/stages/run_stages.h"

#include <chrono>
#include <span>

#include "core/call.h"
#include "core/error.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/stages/summary.h"

namespace shadowline {
namespace {

// Returns whether it was stale.
bool bring_stage_up_to_date(const WorkDirectory& work, const Stage& stage, const fs::path& nodes) {
  if (own_staleness(work, stage).empty()) return false;
  if (stage.view_work && !nodes.empty()) {
    work.while_shared([&] { run_on_nodes(nodes, pending_jobs(work, stage)); });
  }
  work.cache().forget(stage.name());
  stage.record(work).produce(stage_inputs(work, stage), stage.products, [&] { return to_json(stage.run(work)); });
  return true;
}

// Makes room in memory by dropping the products that none of the stages to come will take.
void forget_unneeded_products(const WorkDirectory& work, std::span<const Stage* const> to_come) {
  for (const Stage* stage : all_stages()) {
    const auto needs_it = [&](const Stage* later) {
      return std::find(later->needs.begin(), later->needs.end(), stage) != later->needs.end();
    };
    if (std::none_of(to_come.begin(), to_come.end(), needs_it)) work.cache().forget(stage->name());
  }
}

}  // namespace

api::RunResult run_stages(const WorkDirectory& work, const StageRun& run) {
  using Clock = std::chrono::steady_clock;
  const std::vector<const Stage*> stages = stages_until(work, run.until);
  work.cache().set_budget(run.memory_budget);
  Summary summary(work);
  bool any_computed = false;
  for (std::size_t index = 0; index < stages.size(); ++index) {
    stop_if_cancelled();
    const Stage& stage = *stages[index];
    const Clock::time_point start = Clock::now();
    bool computed = false;
    try {
      computed = bring_stage_up_to_date(work, stage, run.nodes);
    } catch (const InputError&) {
      // The products are all as they were, so the settings that they go with stay too.
      if (!any_computed && stage.record(work).complete()) work.undo_changes();
      throw;
    }
    any_computed |= computed;
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    forget_unneeded_products(work, std::span(stages).subspan(index + 1));

    const StageReport report = report_of(stage.record(work));
    if (computed || !run.quiet_reuse) {
      inform("{:<9} {} ({})", stage.name(), report.line, computed ? fmt::format("{:.1f} s", seconds) : "reused");
    }
    summary.add({stage.name(), computed, seconds, report.line}, report);
    if (run.strict && !summary.faults().empty()) {
      throw InputError("{} (an error because of --strict)", fmt::join(summary.faults(), "\n  "));
    }
    if (!report.no_answer.empty()) throw NoAnswer("{}", report.no_answer);
  }
  return summary.finish();
}

std::vector<Job> pending_jobs(const WorkDirectory& work, const Stage& stage) {
  ensure(stage.view_work.has_value(), "a stage with jobs works by view");
  std::vector<Job> jobs;
  for (const std::string& view : stage.view_work->pending(work)) {
    jobs.push_back({stage.name(), work.root().string(), "--view=" + view, "--threads", "1"});
  }
  return jobs;
}

}  // namespace shadowline
