#include "pipeline/stages/run_stages.h"

#include <chrono>
#include <span>

#include "core/call.h"
#include "core/error.h"
#include "pipeline/stages/products.h"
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

bool needs(const Stage& later, const Stage* earlier) { return std::ranges::count(later.needs, earlier) > 0; }

// Makes room in memory by dropping the products that none of the stages to come will take.
void forget_unneeded_products(const WorkDirectory& work, std::span<const Stage* const> to_come) {
  for (const Stage* stage : all_stages()) {
    const auto needs_it = [&](const Stage* later) { return needs(*later, stage); };
    if (std::ranges::none_of(to_come, needs_it)) work.cache().forget(stage->name());
  }
  const auto works_by_view = [](const Stage* later) { return later->view_work.has_value(); };
  if (std::ranges::none_of(to_come, works_by_view)) forget_frames(work);
}

// The first stages, as far as none needs another of them. On a large map their memory would add up, so they take turns.
std::span<const Stage* const> independent_stages(const WorkDirectory& work, std::span<const Stage* const> stages) {
  std::size_t count = 1;
  const auto is_needed = [&](const Stage* earlier) { return needs(*stages[count], earlier); };
  while (count < stages.size() && std::ranges::none_of(stages.first(count), is_needed)) ++count;
  return stages.first(count > 1 && has_large_dem(work) ? 1 : count);
}

struct StageAttempt {
  bool computed = false;
  double seconds = 0;
  // Null if it succeeded.
  std::exception_ptr failure;
};

// One that fails does not stop the others, so that what is made does not depend on timing.
std::vector<StageAttempt> attempt_at_once(const WorkDirectory& work, std::span<const Stage* const> stages,
                                          const fs::path& nodes) {
  using Clock = std::chrono::steady_clock;
  std::vector<StageAttempt> attempts(stages.size());
  const auto attempt = [&](int index) {
    const Clock::time_point start = Clock::now();
    try {
      attempts[index].computed = bring_stage_up_to_date(work, *stages[index], nodes);
    } catch (...) {
      attempts[index].failure = std::current_exception();
    }
    attempts[index].seconds = std::chrono::duration<double>(Clock::now() - start).count();
  };
  parallel_for(static_cast<int>(stages.size()), attempt);
  return attempts;
}

[[noreturn]] void fail_with(const WorkDirectory& work, const Stage& stage, const StageAttempt& attempt,
                            bool any_computed) {
  try {
    std::rethrow_exception(attempt.failure);
  } catch (const InputError&) {
    // The products up to here are as they were, so the settings that they go with stay too.
    if (!any_computed && stage.record(work).complete()) work.undo_changes();
    throw;
  }
}

// Tells of a stage that has run or was reused, and throws if the run cannot go on after it.
void report_stage_run(const WorkDirectory& work, const Stage& stage, const StageAttempt& attempt, const StageRun& run,
                      Summary& summary) {
  const StageReport report = report_of(stage.record(work));
  if (attempt.computed || !run.quiet_reuse) {
    inform("{:<9} {} ({})", stage.name(), report.line,
           attempt.computed ? fmt::format("{:.1f} s", attempt.seconds) : "reused");
  }
  summary.add({stage.name(), attempt.computed, attempt.seconds, report.line}, report);
  if (run.strict && !summary.faults().empty()) {
    throw InputError("{} (an error because of --strict)", fmt::join(summary.faults(), "\n  "));
  }
  if (!report.no_answer.empty()) throw NoAnswer("{}", report.no_answer);
}

}  // namespace

api::RunResult run_stages(const WorkDirectory& work, const StageRun& run) {
  const std::vector<const Stage*> stages = stages_until(work, run.until);
  work.cache().set_budget(run.memory_budget);
  Summary summary(work);
  bool any_computed = false;
  for (std::span<const Stage* const> to_come = stages; !to_come.empty();) {
    const std::span<const Stage* const> now = independent_stages(work, to_come);
    to_come = to_come.subspan(now.size());
    const std::vector<StageAttempt> attempts = attempt_at_once(work, now, run.nodes);
    forget_unneeded_products(work, to_come);
    const auto failed = std::ranges::find_if(attempts, [](const StageAttempt& one) { return one.failure != nullptr; });
    any_computed |= std::any_of(attempts.begin(), failed, std::mem_fn(&StageAttempt::computed));
    for (std::size_t index = 0; index < now.size(); ++index) {
      if (!attempts[index].failure) report_stage_run(work, *now[index], attempts[index], run, summary);
    }
    if (failed != attempts.end()) fail_with(work, *now[failed - attempts.begin()], *failed, any_computed);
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
