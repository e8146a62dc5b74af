#include "pipeline/stages/stage.h"

#include "core/error.h"

namespace shadowline {

bool Stage::applies_to(const WorkDirectory& work) const {
  if (source == StageSource::kSurvey) return !work.is_from_dem();
  if (source == StageSource::kImages) return !work.views().empty();
  return source == StageSource::kAny || work.is_traverse();
}

std::vector<const Stage*> all_stages() {
  return {&calib_stage(),   &stereo_stage(), &poses_stage(),    &dem_stage(),
          &costmap_stage(), &mesh_stage(),   &panorama_stage(), &report_stage()};
}

const Stage& stage_named(const std::string& name) {
  for (const Stage* stage : all_stages()) {
    if (stage->name() == name) return *stage;
  }
  throw InputError("there is no stage \"{}\"; `shadowline run --help` lists them", name);
}

std::vector<std::string> product_names() {
  std::vector<std::string> names = {"summary.json"};
  const auto add = [&](const std::string& name) {
    if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
  };
  for (const Stage* stage : all_stages()) {
    add(stage->name());
    for (const std::string& product : stage->products) add(product.substr(0, product.find('/')));
  }
  return names;
}

std::vector<StageDescription> describe_stages() {
  std::vector<StageDescription> descriptions;
  for (const Stage* stage : all_stages()) {
    descriptions.push_back(stage->about);
    descriptions.back().works_by_view = stage->view_work.has_value();
  }
  return descriptions;
}

Options setting_options(api::Settings& settings) {
  std::vector<Options> lists;
  for (const Stage* stage : all_stages()) lists.push_back(stage->about.options(settings));
  return joined(lists);
}

Json to_json(const StageReport& report) {
  Json details = report.figures;
  details["line"] = report.line;
  if (!report.warnings.empty()) details["warnings"] = report.warnings;
  if (!report.faults.empty()) details["faults"] = report.faults;
  if (!report.skipped.empty()) details["skipped"] = report.skipped;
  if (!report.no_answer.empty()) details["no_answer"] = report.no_answer;
  return details;
}

StageReport report_of(const Record& record) {
  const Json& details = record.details();
  StageReport report{.line = details.at("line"), .no_answer = details.value("no_answer", "")};
  report.warnings = details.value("warnings", report.warnings);
  report.faults = details.value("faults", report.faults);
  report.skipped = details.value("skipped", report.skipped);
  report.figures = details;
  return report;
}

}  // namespace shadowline
