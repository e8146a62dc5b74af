#include "io/results/runs_file.h"

#include <fmt/format.h>

#include "io/results/hdf5_file.h"
#include "io/text/json.h"

namespace shadowline {
namespace {

// One dataset of a chain, with a row for each run. `shape` is that of a row.
struct RunField {
  const char* name;
  std::vector<std::size_t> shape;
  std::string description;
  std::function<void(const Run&, std::vector<double>&)> append;
};

std::vector<RunField> run_fields(const Vec2& start, const Grid& grid) {
  using Values = std::vector<double>;
  const auto single = [](auto field) {
    return [field](const Run& run, Values& values) { values.push_back(run.*field); };
  };
  return {
      {"risk", {}, "the largest weighted index", single(&Run::risk)},
      {"indices",
       {kRiskIndices},
       fmt::format("{}", fmt::join(kRiskIndexNames, ", ")),
       [](const Run& run, Values& values) { values.insert(values.end(), run.indices.begin(), run.indices.end()); }},
      {"time", {}, "seconds", single(&Run::time)},
      {"energy", {}, "joules", single(&Run::energy)},
      {"miss", {}, "metres from the end to where the commands lead", single(&Run::miss)},
      {"stalled", {}, "1 if the rover stalled", single(&Run::stalled)},
      {"mishap", {}, fmt::format("from 0: {}", fmt::join(kMishapNames, ", ")), single(&Run::mishap)},
      {"final_heading",
       {},
       "degrees",
       [](const Run& run, Values& values) { values.push_back(degrees(run.final_heading)); }},
      {"collisions",
       {kRoverParts, 3},
       "counts for wheels, chassis and solar panels, at levels 1 to 3",
       [](const Run& run, Values& values) {
         for (const auto& part : run.collisions) values.insert(values.end(), part.begin(), part.end());
       }},
      {"track", {Run::kTrackPoints, 5}, "x, y, risk, local error, global error", [&](const Run& run, Values& values) {
         for (const TrackPoint& point : run.track) {
           const Vec2 place = grid.from_metres(start + Vec2(point.x, point.y));
           values.insert(values.end(), {place.x(), place.y(), point.risk, point.local_error, point.global_error});
         }
       }}};
}

// Slashes would make groups, and a lone dot is the current one.
std::string group_name(std::string name) {
  for (std::size_t at = 0; (at = name.find_first_of("%/", at)) != std::string::npos; at += 3) {
    name.replace(at, 1, name[at] == '/' ? "%2F" : "%25");
  }
  return name.empty() || name == "." ? "%" + name : name;
}

Hdf5Array run_array(const std::string& group, const RunField& field, std::span<const Run> runs) {
  Hdf5Array array{.name = group + field.name, .shape = {runs.size()}, .description = field.description};
  array.shape.insert(array.shape.end(), field.shape.begin(), field.shape.end());
  for (const Run& run : runs) field.append(run, array.values);
  return array;
}

}  // namespace

void write_runs(const fs::path& path, const Evaluation& evaluation, const Grid& grid) {
  const std::vector<RunField> fields = run_fields(evaluation.start, grid);
  // Each is made only when its turn comes, since all together can be large.
  std::vector<std::function<Hdf5Array()>> arrays;
  for (const ChainRuns& chain : evaluation.chains) {
    const std::string group = fmt::format("chains/{}/", group_name(chain.name));
    for (const RunField& field : fields) {
      arrays.emplace_back([&, group] { return run_array(group, field, chain.runs()); });
      arrays.emplace_back([&, group] { return run_array(group + "reference/", field, {&chain.reference, 1}); });
    }
  }
  write_hdf5(path, arrays.size(), [&](std::size_t index) { return arrays[index](); },
             {{"format", std::to_string(kFileFormat)}, {"seed", std::to_string(evaluation.seed)}});
}

}  // namespace shadowline
