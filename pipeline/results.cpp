#include "pipeline/results.h"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <set>

#include "core/error.h"
#include "pipeline/stage.h"

namespace shadowline {

Json map_digest(const WorkDirectory& work) {
  return hash_bytes(Json::array({stage_record(work, "dem").digest(), stage_record(work, "costmap").digest(),
                                 work.setting_content("rover")})
                        .dump());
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
             {{"kind", kind}, {"name", name}, {"map", map_digest(work)}, {"content", content}});
}

std::vector<StoredResult> stored_results(const WorkDirectory& work) {
  boost::system::error_code no_folder;
  const std::set<fs::path> files(fs::directory_iterator(work / "results", no_folder), {});
  const Json digest = map_digest(work);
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
      if (stored.value("map", Json()) != digest) results.back().staleness = {"it was made on an older map"};
    } catch (const InputError& error) {
      spdlog::debug("{}", error.what());  // someone else's file
    }
  }
  return results;
}

}  // namespace shadowline
