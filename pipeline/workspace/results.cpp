#include "pipeline/workspace/results.h"

#include <unistd.h>

#include <set>

#include "core/error.h"

namespace shadowline {
namespace {

// From the work directory if it is inside, so that the directory can be moved.
std::string name_in(const WorkDirectory& work, const fs::path& path) {
  const fs::path inside = fs::weakly_canonical(path).lexically_relative(work.root());
  return inside.empty() || *inside.begin() == ".." ? path.string() : inside.string();
}

std::string stored_prefix(const std::string& kind, const std::string& name) {
  return fmt::format("{}-{}", kind, hash_bytes(name));
}

// A source that is gone is no reason: nothing is shown that the result could be taken to be about.
std::vector<std::string> source_staleness(const WorkDirectory& work, const Json& stored) {
  // The first release kept this one when the page planned again, and did not record its source.
  if (!stored.contains("sources") && stored.at("name") == "served/evaluation") return {"it may be of an earlier plan"};
  for (const auto& [name, hash] : stored.value("sources", std::map<std::string, std::string>())) {
    const fs::path file = fs::absolute(name, work.root());
    if (boost::system::error_code gone; !fs::is_regular_file(file, gone) || hash_file(file) == hash) continue;
    return {fmt::format("it is of an earlier {}", file.filename().string())};
  }
  return {};
}

}  // namespace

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
                  const std::vector<std::string>& files, const std::vector<fs::path>& sources) {
  if (access(work.root().c_str(), W_OK) != 0) return;
  const std::string name = name_in(work, output);
  const std::string prefix = "results/" + stored_prefix(kind, name);
  for (const std::string& file : files) {
    write_bytes(work / fmt::format("{}-{}", prefix, file), read_bytes(output / file));
  }
  Json stored = {{"kind", kind}, {"name", name}, {"map", content.value("map", Json())}, {"content", content}};
  for (const fs::path& source : sources) stored["sources"][name_in(work, fs::absolute(source))] = hash_file(source);
  write_json(work / (prefix + ".json"), stored);
}

void forget_result(const fs::path& root, const std::string& kind, const std::string& name) {
  boost::system::error_code no_folder;
  const std::set<fs::path> files(fs::directory_iterator(root / "results", no_folder), {});
  for (const fs::path& file : files) {
    if (file.filename().string().starts_with(stored_prefix(kind, name))) fs::remove(file);
  }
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
        results.push_back({stored.at("kind"), stored.at("name"), stored.at("content"),
                           (file.parent_path() / file.stem()).string(), source_staleness(work, stored)});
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
