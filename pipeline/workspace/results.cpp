#include "pipeline/workspace/results.h"

#include <unistd.h>

#include <set>

#include "core/error.h"

namespace shadowline {

void require_folder(const fs::path& folder, const char* what) {
  if (fs::exists(folder) && !fs::is_directory(folder)) {
    throw InputError("{}: this is a file; name a folder for {}", folder.string(), what);
  }
}

void require_separate_output(const fs::path& output, const std::vector<fs::path>& inputs) {
  if (fs::is_directory(output)) throw InputError("{}: this is a folder; name a file for the output", output.string());
  for (const fs::path& input : inputs) {
    if (boost::system::error_code missing; fs::equivalent(output, input, missing)) {
      throw InputError("{}: this is an input, and would be lost; name another file for the output", output.string());
    }
  }
}

void store_result(const WorkDirectory& work, const std::string& kind, const fs::path& output, const Json& content,
                  const std::vector<std::string>& files) {
  if (access(work.root().c_str(), W_OK) != 0) return;
  const fs::path inside = fs::weakly_canonical(output).lexically_relative(work.root());
  const std::string name = inside.empty() || *inside.begin() == ".." ? output.string() : inside.string();
  const std::string prefix = fmt::format("results/{}-{}", kind, hash_bytes(name));
  for (const std::string& file : files) {
    write_bytes(work / fmt::format("{}-{}", prefix, file), read_bytes(output / file));
  }
  write_json(work / (prefix + ".json"),
             {{"kind", kind}, {"name", name}, {"map", content.value("map", Json())}, {"content", content}});
}

std::vector<StoredResult> stored_results(const WorkDirectory& work, const std::string& map_digest,
                                         const std::string& cameras_digest) {
  boost::system::error_code no_folder;
  const std::set<fs::path> files(fs::directory_iterator(work / "results", no_folder), {});
  std::vector<StoredResult> results;
  for (const fs::path& file : files) {
    if (file.extension() != ".json") continue;
    try {
      const Json stored = read_json(file);
      reading_json(file, [&] {
        results.push_back({stored.at("kind"),
                           stored.at("name"),
                           stored.at("content"),
                           (file.parent_path() / file.stem()).string(),
                           {}});
      });
      StoredResult& result = results.back();
      if (result.content.contains("cameras") && result.content["cameras"] != cameras_digest) {
        result.staleness = {"it was made before the images, their matching or the cameras changed"};
      } else if (result.uses_map() && stored.value("map", Json()) != map_digest) {
        result.staleness = {"it was made on an older map"};
      }
    } catch (const InputError&) {
      // It is someone else's file.
    }
  }
  return results;
}

}  // namespace shadowline
