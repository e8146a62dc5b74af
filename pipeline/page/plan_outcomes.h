#pragma once

#include "io/text/json.h"

// What came of planning and evaluating each of the operator's named plans. Every file names what it was made from, so
// an outcome is put together only from those that belong to each other, however a job ended.
namespace shadowline {

// It has a folder for each plan's id.
constexpr const char* kNamedPlansFolder = "served/plans/";

// In that folder. The outcome has the `route` and the `map` that it is for, the planner's `warnings` and
// `obstructions`, and then either a `failure`, or the `plan` and the hash of its `commands`.
constexpr const char* kOutcomeFile = "outcome.json";
constexpr const char* kNamedPlanFile = "plan.json";
constexpr const char* kNamedCommandsFile = "commands.yaml";
constexpr const char* kNamedEvaluationFolder = "evaluation";

fs::path folder_of_plan(const fs::path& root, int id);

struct FoundEvaluation {  // NOLINT(bugprone-exception-escape): a null Json's constructor cannot throw
  fs::path folder;
  // Of its evaluation.json.
  Json content;
};
// For the outcome in a plan's folder: the evaluation of its commands on its map. Another plan's counts too, so that the
// copy of a ruled-out plan is ruled out.
std::optional<FoundEvaluation> find_evaluation(const fs::path& folder, const Json& outcome);

// The plan's outcome, or null if it was never planned or its files are damaged. These keys are added:
// - `stale`: null, or why the outcome is not that of these edits on the map with this digest;
// - `evaluation` and its `tracks`, only if the outcome is not stale and these very commands were evaluated;
// - `verdict`, as from `plan_verdict`.
Json plan_outcome(const fs::path& root, const Json& edits, int id, const std::string& map_digest);
// Those that there are, by their ids.
Json plan_outcomes(const fs::path& root, const Json& edits, const std::string& map_digest);
// The files that tell whether any of them has changed.
std::vector<fs::path> outcome_files(const fs::path& root);

// A deleted plan's outcome stays for undo. This removes it when a new plan takes its id.
void remove_inherited_outcomes(const fs::path& root, const Json& earlier_edits, const Json& edits);
// Removes the outcomes of plans that the edits no longer have.
void remove_orphaned_outcomes(const fs::path& root, const Json& edits);

}  // namespace shadowline
