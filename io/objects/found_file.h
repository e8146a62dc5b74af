#pragma once

#include "core/types/objects.h"
#include "io/text/json.h"

// The file that `find` writes. docs/objects.md lists its keys.
namespace shadowline {

Json findings_json(const std::vector<Finding>& findings);

struct FoundObjects {
  // Those that were found, with their poses.
  std::vector<PlacedObject> placed;
  std::vector<std::string> not_found;
  // Changes with the cameras that they were found by; empty if the file does not say.
  std::string cameras;
};
FoundObjects read_found_objects(const fs::path& path);
// The same for that file's content. Messages name `path` as its source.
FoundObjects found_objects_from_json(const Json& json, const fs::path& path);

}  // namespace shadowline
