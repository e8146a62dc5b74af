#pragma once

#include "pipeline/workspace/work_directory.h"

// served/plan.json, commands.yaml and evaluation/ are where a program that knows of only one plan finds its results.
// They are copies of the selected plan's, and are there only while they hold.
namespace shadowline {

// `outcome` is the selected plan's, as from `plan_outcome`. A stale plan gets no copies, and a ruled-out one no
// commands. A file there that is no such copy is set aside.
void make_served_copies(const WorkDirectory& work, int id, const Json& outcome);
// Leaves any other file alone.
void remove_served_copies(const fs::path& root);
// Whether the stored result of this name is a named plan's, or a copy of one.
bool is_of_named_plan(const fs::path& root, const std::string& name);

}  // namespace shadowline
