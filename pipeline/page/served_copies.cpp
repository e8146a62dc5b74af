#include "pipeline/page/served_copies.h"

#include <set>

#include "pipeline/page/plan_outcomes.h"
#include "pipeline/workspace/record.h"
#include "pipeline/workspace/results.h"

namespace shadowline {
namespace {

constexpr const char* kCopiedPlan = "served/plan.json";
constexpr const char* kCopiedEvaluation = "served/evaluation";

Record record_of_copies(const fs::path& root) { return {root / "served", ".copies-record.json"}; }

// Relative to the plan's folder.
std::vector<std::string> files_to_copy(const fs::path& folder, const Json& outcome) {
  std::vector<std::string> files = {kNamedPlanFile};
  if (outcome.at("verdict").at("refusal").is_null()) files.emplace_back(kNamedCommandsFile);
  if (!outcome.contains("evaluation")) return files;
  for (const fs::directory_entry& file : fs::directory_iterator(folder / kNamedEvaluationFolder)) {
    const fs::path name = file.path().filename();
    if (!name.string().starts_with('.')) files.push_back((kNamedEvaluationFolder / name).string());
  }
  return files;
}

}  // namespace

void make_served_copies(const WorkDirectory& work, int id, const Json& outcome) {
  remove_served_copies(work.root());
  if (!outcome.contains("plan") || !outcome.at("stale").is_null()) return;
  const fs::path folder = folder_of_plan(work.root(), id);
  const std::vector<std::string> files = files_to_copy(folder, outcome);
  // An older evaluation and older commands must not lie beside the new plan.
  std::set<std::string> replaced = {kNamedCommandsFile, "evaluation/evaluation.json"};
  replaced.insert(files.begin(), files.end());
  record_of_copies(work.root()).produce(Json::object(), {replaced.begin(), replaced.end()}, [&] {
    for (const std::string& file : files) write_bytes(work / "served" / file, read_bytes(folder / file));
    return Json{{"is_evaluated", outcome.contains("evaluation")}};
  });
  // So that `status` says when a command has outdated them.
  store_result(work, "plan", work / kCopiedPlan, outcome["plan"]);
  if (!outcome.contains("evaluation")) return;
  store_result(work, "evaluation", work / kCopiedEvaluation, outcome["evaluation"], {}, {work / kCopiedPlan});
}

void remove_served_copies(const fs::path& root) {
  Record record = record_of_copies(root);
  if (!record.complete()) return;
  if (record.details().value("is_evaluated", false)) forget_result(root, "evaluation", kCopiedEvaluation);
  forget_result(root, "plan", kCopiedPlan);
  record.discard();
}

bool is_of_named_plan(const fs::path& root, const std::string& name) {
  if (name.starts_with(kNamedPlansFolder)) return true;
  const Record record = record_of_copies(root);
  if (!record.complete()) return false;
  return name == kCopiedPlan || (name == kCopiedEvaluation && record.details().value("is_evaluated", false));
}

}  // namespace shadowline
