#include "pipeline/stages/summary.h"

#include "core/call.h"
#include "io/labels/mission_images.h"
#include "pipeline/stages/staleness.h"

namespace shadowline {

Summary::Summary(const WorkDirectory& work) : work_(work), result_{.directory = work.root().string()} {
  for (const View* view : work.views()) json_["views"][view->name] = {{"status", "ok"}};
  for (const std::string& warning : work.input_warnings()) {
    add_warning(warning);
    if (warning.starts_with(kLeftOverWarning)) faults_.push_back(warning);
  }
  for (const std::string& warning : work.absence_warnings()) {
    add_warning(warning);
    faults_.push_back(warning);
  }
  for (const auto& [view, reason] : work.unusable_views()) skip(view, reason);
  save();
}

void Summary::add(const api::StageOutcome& outcome, const StageReport& report) {
  result_.stages.push_back(outcome);
  json_["stages"][outcome.name] = {{"status", outcome.computed ? "computed" : "reused"},
                                   {"seconds", std::round(1000 * outcome.seconds) / 1000},
                                   {"result", outcome.summary}};
  const Json views = report.figures.value("views", Json::object());
  for (const auto& [view, figures] : views.items()) {
    json_["views"][view].update(figures);
    if (!outcome.computed) json_["views"][view][outcome.name] = "reused";
  }
  if (report.figures.contains("pixels")) json_["pixels"] = report.figures["pixels"];
  for (const std::string& warning : report.warnings) add_warning(warning);
  faults_.insert(faults_.end(), report.faults.begin(), report.faults.end());
  for (const auto& [view, reason] : report.skipped) skip(view, reason);
  save();
}

api::RunResult Summary::finish() {
  note_stale_products();
  json_["complete"] = true;
  save();
  return result_;
}

void Summary::note_stale_products() {
  const auto has_products = [&](const Stage* stage) { return fs::exists(work_ / stage->name()); };
  const auto was_left_out = [&](const Stage* stage) {
    return has_products(stage) && !json_["stages"].contains(stage->name());
  };
  const std::vector<const Stage*> stages = all_stages();
  // Finding out what is stale hashes every product, which is only worth it if one may be.
  if (std::none_of(stages.begin(), stages.end(), was_left_out)) return;
  for (const auto& [stage, reasons] : stage_staleness(work_)) {
    if (!reasons.empty() && has_products(stage)) json_["stale"][stage->name()] = reasons;
  }
  if (!json_["stale"].empty()) {
    inform("other products here are now stale: `shadowline status {}` lists them", work_.root().string());
  }
}

void Summary::add_warning(const std::string& warning) {
  warn("{}", warning);
  json_["warnings"].push_back(warning);
  result_.warnings.push_back(warning);
}

void Summary::skip(const std::string& view, const std::string& reason) {
  if (!result_.skipped_views.emplace(view, reason).second) return;
  json_["views"][view].update({{"status", "skipped"}, {"reason", reason}});
  faults_.push_back(fmt::format("view {} is skipped: {}", view, reason));
  add_warning(faults_.back());
}

void Summary::save() const { write_json(work_ / "summary.json", json_); }

}  // namespace shadowline
