#pragma once

#include "pipeline/api/option.h"

// The calls behind `find` and `reach`. Like those of tools.h they are not installed, and throw `api::Error`. Each
// returns the content of its output file, whose keys docs/objects.md and docs/arm.md list. With an empty `output`, no
// file is written.
namespace shadowline {

struct FindRequest {
  api::Path directory;
  api::Path objects;
  api::Path output;
};
Options find_options(FindRequest& request);
nlohmann::json find_on_map(const FindRequest& request, const api::Context& context);

// The target of `reach`, in the map's coordinates.
struct ToolPlace {
  double x = 0;
  double y = 0;
  // Empty for on the ground.
  std::optional<double> z;
};

struct ReachRequest {  // NOLINT(bugprone-exception-escape): a null json's constructor cannot throw
  api::Path directory;
  // A URDF file or a preset's name; empty for the rover's own.
  std::string arm;
  api::Path taught;
  std::string rover;
  std::optional<api::Place> at;
  bool park = false;
  // Joint values or a taught pose's name, as `joints` too.
  std::string start;
  // The goal is one of these four.
  std::optional<ToolPlace> to;
  std::string joints;
  std::string replay;
  std::string grasp;
  api::Path found;
  // Instead of the file `found`, what `find_on_map` returned.
  nlohmann::json findings;
  std::string holding;
  api::Path reachable;
  std::optional<std::uint64_t> seed;
  api::Path output;
};
Options reach_options(ReachRequest& request);
nlohmann::json reach_on_map(const ReachRequest& request, const api::Context& context);

}  // namespace shadowline
