#include "pipeline/page/plan_outcomes.h"

#include <set>

#include "core/error.h"
#include "pipeline/page/plan_verdict.h"
#include "pipeline/workspace/edits.h"
#include "pipeline/workspace/results.h"

namespace shadowline {
namespace {

std::set<fs::path> folders_in(const fs::path& parent) {
  boost::system::error_code no_folder;
  return {fs::directory_iterator(parent, no_folder), {}};
}

// Null for one that is missing or damaged: planning or evaluating again mends both.
Json read_if_sound(const fs::path& file) {
  try {
    return read_json(file);
  } catch (const InputError&) {
    return nullptr;
  }
}

bool has_its_commands(const fs::path& folder, const Json& outcome) {
  const fs::path file = folder / kNamedCommandsFile;
  return outcome.contains("commands") && fs::is_regular_file(file) && outcome["commands"] == hash_file(file);
}

Json staleness_of(const fs::path& folder, const Json& outcome, const Json& route, const std::string& map_digest) {
  if (outcome.value("route", Json()) != route) return "it is from before the last edits";
  if (outcome.value("map", Json()) != map_digest) return "it was made on an older map";
  if (outcome.contains("plan") && !has_its_commands(folder, outcome)) return "its file of commands has been changed";
  return nullptr;
}

// Throws a JSON error if a file lacks a key.
Json judged(const fs::path& folder, Json outcome, const Json& route, const std::string& map_digest) {
  outcome["stale"] = staleness_of(folder, outcome, route, map_digest);
  if (const auto evaluation = outcome["stale"].is_null() ? find_evaluation(folder, outcome) : std::nullopt) {
    outcome["evaluation"] = evaluation->content;
    outcome["tracks"] = read_if_sound(evaluation->folder / "tracks.json")["chains"];
  }
  outcome["verdict"] = plan_verdict(outcome);
  return outcome;
}

void remove_outcome(const fs::path& root, const fs::path& folder) {
  // Any other folder is not ours.
  if (!fs::exists(folder / kOutcomeFile)) return;
  forget_result(root, "evaluation", (kNamedPlansFolder / folder.filename() / kNamedEvaluationFolder).string());
  fs::remove_all(folder);
}

}  // namespace

fs::path folder_of_plan(const fs::path& root, int id) { return root / kNamedPlansFolder / std::to_string(id); }

std::optional<FoundEvaluation> find_evaluation(const fs::path& folder, const Json& outcome) {
  if (!has_its_commands(folder, outcome)) return std::nullopt;
  std::vector<fs::path> candidates = {folder};
  std::ranges::copy(folders_in(folder.parent_path()), std::back_inserter(candidates));
  for (const fs::path& candidate : candidates) {
    Json evaluation = read_if_sound(candidate / kNamedEvaluationFolder / "evaluation.json");
    const bool belongs = evaluation.is_object() && evaluation["map"] == outcome.value("map", Json()) &&
                         evaluation["commands"] == Json::array({outcome["commands"]});
    if (belongs) return FoundEvaluation{candidate / kNamedEvaluationFolder, std::move(evaluation)};
  }
  return std::nullopt;
}

Json plan_outcome(const fs::path& root, const Json& edits, int id, const std::string& map_digest) {
  const Json route = route_of(edits, id);
  const fs::path folder = folder_of_plan(root, id);
  const Json outcome = read_if_sound(folder / kOutcomeFile);
  if (!outcome.contains("plan") && !outcome.contains("failure")) return nullptr;
  try {
    return judged(folder, outcome, route, map_digest);
  } catch (const Json::exception&) {
    // It is damaged, which evaluating again mends.
    return nullptr;
  }
}

Json plan_outcomes(const fs::path& root, const Json& edits, const std::string& map_digest) {
  Json outcomes = Json::object();
  for (const Json& plan : edits.at("plans")) {
    const int id = plan.at("id");
    if (Json outcome = plan_outcome(root, edits, id, map_digest); !outcome.is_null()) {
      outcomes[std::to_string(id)] = std::move(outcome);
    }
  }
  return outcomes;
}

std::vector<fs::path> outcome_files(const fs::path& root) {
  std::vector<fs::path> files;
  for (const fs::path& folder : folders_in(root / kNamedPlansFolder)) {
    for (const fs::path& file : {folder / kOutcomeFile, folder / kNamedEvaluationFolder / "evaluation.json"}) {
      if (fs::is_regular_file(file)) files.push_back(file);
    }
  }
  return files;
}

void remove_inherited_outcomes(const fs::path& root, const Json& earlier_edits, const Json& edits) {
  std::set<int> earlier_ids;
  for (const Json& plan : earlier_edits.at("plans")) earlier_ids.insert(plan.at("id").get<int>());
  for (const Json& plan : edits.at("plans")) {
    const int id = plan.at("id");
    if (earlier_ids.contains(id)) continue;
    const fs::path folder = folder_of_plan(root, id);
    const Json outcome = read_if_sound(folder / kOutcomeFile);
    const bool is_brought_back = outcome.contains("route") && outcome["route"] == route_of(edits, id);
    if (!is_brought_back) remove_outcome(root, folder);
  }
}

void remove_orphaned_outcomes(const fs::path& root, const Json& edits) {
  std::set<fs::path> orphans = folders_in(root / kNamedPlansFolder);
  for (const Json& plan : edits.at("plans")) orphans.erase(folder_of_plan(root, plan.at("id")));
  for (const fs::path& folder : orphans) remove_outcome(root, folder);
}

}  // namespace shadowline
