#pragma once

#include "pipeline/workspace/work_directory.h"

// Results such as plans and drives are written where the user says. The work directory keeps a copy of each, with the
// map that it was made on, so that `status` can call it stale and the report can show it.
namespace shadowline {

struct StoredResult {
  // "plan", "evaluation", "drive", "find", "reach" or "mission".
  std::string kind;
  std::string name;
  Json content;
  // Its files are this with a dash and their names added.
  std::string file_prefix;
  // Empty if it is current.
  std::vector<std::string> staleness;

  // Found objects may depend on the cameras alone.
  bool uses_map() const { return content.contains("map") || !content.contains("cameras"); }
};

// Throws `InputError` if a file stands where a folder for `what`, such as "the drive", is to be.
void require_folder(const fs::path& folder, const char* what);

// Throws `InputError` if writing `output` would replace one of the inputs, or a folder.
void require_separate_output(const fs::path& output, const std::vector<fs::path>& inputs);

// `content` has the digest of its map under the key "map", that of its cameras under "cameras", or both. A later result
// of the same kind and output replaces this one. `files` in the folder `output` are copied too. A directory that cannot
// be written is left alone. `sources` are the plans or commands that it is about.
void store_result(const WorkDirectory& work, const std::string& kind, const fs::path& output, const Json& content,
                  const std::vector<std::string>& files = {}, const std::vector<fs::path>& sources = {});
// Removes the copy, if there is one. `name` is as in `StoredResult`.
void forget_result(const fs::path& root, const std::string& kind, const std::string& name);
// Those made on another map or with other cameras than these are stale, as are those whose sources have changed.
std::vector<StoredResult> stored_results(const WorkDirectory& work, const std::string& map_digest,
                                         const std::string& cameras_digest);

}  // namespace shadowline
