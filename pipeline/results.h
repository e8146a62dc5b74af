#pragma once

#include "pipeline/work_directory.h"

// Plans, evaluations and drives are written where the user says. The work directory keeps a copy of each, with the
// map that it was made on, so that `status` can call it stale and the report can show it.
namespace shadowline {

struct StoredResult {
  // "plan", "evaluation" or "drive".
  std::string kind;
  std::string name;
  Json content;
  // Its files are this with a dash and their names added.
  std::string file_prefix;
  // Empty if it is current.
  std::vector<std::string> staleness;
};

// Changes whenever the terrain or the cost map does.
Json map_digest(const WorkDirectory& work);

// A later result of the same kind and output replaces this one. `files` in the folder `output` are copied too.
// A directory that cannot be written is left alone.
void store_result(const WorkDirectory& work, const std::string& kind, const fs::path& output, const Json& content,
                  const std::vector<std::string>& files = {});
std::vector<StoredResult> stored_results(const WorkDirectory& work);

}  // namespace shadowline
