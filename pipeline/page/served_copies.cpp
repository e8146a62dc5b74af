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

// By the copies' names in served/.
std::map<std::string, fs::path> originals_of(const fs::path& folder, const Json& outcome) {
  std::map<std::string, fs::path> files = {{kNamedPlanFile, folder / kNamedPlanFile}};
  if (outcome.at("verdict").at("refusal").is_null()) files[kNamedCommandsFile] = folder / kNamedCommandsFile;
  const std::optional<FoundEvaluation> evaluation = find_evaluation(folder, outcome);
  if (!evaluation) return files;
  for (const fs::directory_entry& file : fs::directory_iterator(evaluation->folder)) {
    const fs::path name = file.path().filename();
    if (!name.string().starts_with('.')) files[(kNamedEvaluationFolder / name).string()] = file.path();
  }
  return files;
}

}  // namespace

void make_served_copies(const WorkDirectory& work, int id, const Json& outcome) {
  remove_served_copies(work.root());
  if (!outcome.contains("plan") || !outcome.at("stale").is_null()) return;
  const std::map<std::string, fs::path> originals = originals_of(folder_of_plan(work.root(), id), outcome);
  // An older evaluation and older commands must not lie beside the new plan.
  std::set<std::string> replaced = {kNamedCommandsFile, "evaluation/evaluation.json"};
  for (const auto& [name, original] : originals) replaced.insert(name);
  record_of_copies(work.root()).produce(Json::object(), {replaced.begin(), replaced.end()}, [&] {
    for (const auto& [name, original] : originals) write_bytes(work / "served" / name, read_bytes(original));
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
