#include "pipeline/stage.h"

#include <spdlog/spdlog.h>

#include <chrono>
#include <set>

#include "core/error.h"
#include "pipeline/stereo_stage.h"

namespace shadowline {
namespace {

// A ready DEM takes the place of everything that needs images.
bool applies(const WorkDirectory& work, const std::string& stage) {
  return work.survey() || (stage != "calib" && stage != "stereo" && stage != "panorama");
}

Json stage_inputs(const WorkDirectory& work, const Stage& stage) {
  Json inputs = stage.inputs ? stage.inputs(work) : Json::object();
  inputs.emplace(kAlgorithmInput, stage.version);
  for (const Option& option : stage.options) inputs[option.flag] = work.setting_content(option.key());
  // Stereo says for each view which part of the calibration it depends on.
  for (const std::string& need : stage.needs) {
    if (applies(work, need) && !stage.stale_parts) inputs[need] = stage_record(work, need).digest();
  }
  return inputs;
}

std::vector<std::string> own_staleness(const WorkDirectory& work, const Stage& stage) {
  const Record record = stage_record(work, stage.name);
  std::vector<std::string> reasons = record.staleness(stage_inputs(work, stage));
  if (record.complete() && stage.stale_parts) {
    const std::vector<std::string> parts = stage.stale_parts(work);
    reasons.insert(reasons.end(), parts.begin(), parts.end());
  }
  return reasons;
}

std::vector<const Stage*> stages_until(const WorkDirectory& work, const std::string& last) {
  if (!last.empty() && !applies(work, last)) {
    throw InputError("{}: it was made from a DEM, and {} needs images", work.root().string(), last);
  }
  std::set<std::string> wanted = {last};
  std::vector<const Stage*> stages;
  for (std::size_t left = all_stages().size(); left > 0; --left) {
    const Stage* stage = &all_stages()[left - 1];
    if ((!last.empty() && !wanted.contains(stage->name)) || !applies(work, stage->name)) continue;
    wanted.insert(stage->needs.begin(), stage->needs.end());
    stages.insert(stages.begin(), stage);
  }
  return stages;
}

// Keeps summary.json true after every stage, so that a run which dies does not look finished.
class Summary {
 public:
  Summary(const WorkDirectory& work, const RunOptions& options) : work_(work), options_(options) {
    if (work.survey()) {
      for (const View& view : work.survey()->views) json_["views"][view.name] = {{"status", "ok"}};
    }
    for (const std::string& warning : work.input_warnings()) warn(warning, warning.starts_with("left over"));
    for (const auto& [view, reason] : work.unusable_views()) skip(view, reason);
    save();
  }

  void add(const std::string& stage, const Json& details, bool computed, double seconds) {
    json_["stages"][stage] = {{"status", computed ? "computed" : "reused"},
                              {"seconds", std::round(1000 * seconds) / 1000},
                              {"result", details.at("line")}};
    if (computed || !options_.quiet_reuse) {
      spdlog::info("{:<9} {} ({})", stage, details.at("line").get<std::string>(),
                   computed ? fmt::format("{:.1f} s", seconds) : "reused");
    }
    const Json views = details.value("views", Json::object()), skipped = details.value("skipped", Json::object());
    for (const auto& [view, entry] : views.items()) {
      json_["views"][view].update(entry);
      if (!computed) json_["views"][view]["stereo"] = "reused";
    }
    if (details.contains("pixels")) json_["pixels"] = details["pixels"];
    for (const Json& warning : details.value("warnings", Json::array())) warn(warning, false);
    for (const auto& [view, reason] : skipped.items()) skip(view, reason);
    save();
    if (options_.strict && !faults_.empty()) {
      throw InputError("{} (an error because of --strict)", fmt::join(faults_, "\n  "));
    }
    if (details.contains("no_answer")) throw NoAnswer("{}", details["no_answer"].get<std::string>());
  }

  void finish() {
    json_["complete"] = true;
    for (const Stage& stage : all_stages()) {
      if (json_["stages"].contains(stage.name) || !fs::exists(work_ / stage.name)) continue;
      for (const auto& [name, reasons] : stage_staleness(work_)) {
        if (!reasons.empty() && fs::exists(work_ / name)) json_["stale"][name] = reasons;
      }
      break;
    }
    if (!json_["stale"].empty()) {
      spdlog::info("other products here are now stale: `shadowline status {}` lists them", work_.root().string());
    }
    save();
  }

 private:
  void warn(const std::string& warning, bool fault) {
    spdlog::warn("{}", warning);
    json_["warnings"].push_back(warning);
    if (fault) faults_.push_back(warning);
  }
  void skip(const std::string& view, const std::string& reason) {
    if (json_["views"][view].contains("reason")) return;
    json_["views"][view].update({{"status", "skipped"}, {"reason", reason}});
    warn(fmt::format("view {} is skipped: {}", view, reason), true);
  }
  void save() const { write_json(work_ / "summary.json", json_); }

  const WorkDirectory& work_;
  const RunOptions& options_;
  std::vector<std::string> faults_;
  Json json_ = {{"complete", false},
                {"stages", Json::object()},
                {"views", Json::object()},
                {"warnings", Json::array()},
                {"stale", Json::object()}};
};

}  // namespace

const std::vector<Stage>& all_stages() {
  static const std::vector<Stage> kStages = {calib_stage(), stereo_stage(),   dem_stage(),   costmap_stage(),
                                             mesh_stage(),  panorama_stage(), report_stage()};
  return kStages;
}

std::vector<std::pair<std::string, std::vector<std::string>>> stage_staleness(const WorkDirectory& work) {
  std::vector<std::pair<std::string, std::vector<std::string>>> result;
  std::set<std::string> stale;
  for (const Stage* stage : stages_until(work, "")) {
    std::vector<std::string> reasons = own_staleness(work, *stage);
    for (const std::string& need : stage->needs) {
      if (stale.contains(need) && reasons.empty()) reasons.push_back(need + " is stale");
    }
    if (!reasons.empty()) stale.insert(stage->name);
    result.emplace_back(stage->name, reasons);
  }
  return result;
}

void run_stages(const WorkDirectory& work, const RunOptions& options) {
  const std::vector<const Stage*> stages = stages_until(work, options.until);
  Summary summary(work, options);
  for (const Stage* stage : stages) {
    const auto start = std::chrono::steady_clock::now();
    const bool stale = !own_staleness(work, *stage).empty();
    Record record = stage_record(work, stage->name);
    if (stale && !options.nodes.empty() && stage->name == "stereo") {
      work.while_shared([&] { run_on_nodes(options.nodes, stereo_jobs(work)); });
    }
    if (stale) record.produce(stage_inputs(work, *stage), stage->products, [&] { return stage->run(work); });
    summary.add(stage->name, record.details(), stale,
                std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  summary.finish();
}

std::vector<std::string> all_warnings(const WorkDirectory& work) {
  std::vector<std::string> warnings = work.input_warnings();
  for (const Stage* stage : stages_until(work, "")) {
    const Record record = stage_record(work, stage->name);
    if (!record.complete()) continue;
    for (const Json& warning : record.details().value("warnings", Json::array())) warnings.push_back(warning);
  }
  return warnings;
}

}  // namespace shadowline
