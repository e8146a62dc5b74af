#pragma once

#include "pipeline/workspace/record.h"
#include "pipeline/workspace/work_directory.h"
#include "pipeline/workspace/workers.h"

namespace shadowline {

// What a stage has to say of its run. Its record keeps this, so that a run which reuses the stage says the same.
struct StageReport {
  // For the terminal and the summary.
  std::string line;
  std::vector<std::string> warnings;
  // Those of the warnings that --strict makes errors, and that whoever uses the products is told again.
  std::vector<std::string> faults;
  // The views that it left out, with the reason.
  std::map<std::string, std::string> skipped;
  // If not empty, the products are of no use, and the run ends with this message.
  std::string no_answer;
  // Further keys of the record, such as the areas that the report shows. Those under "views" and "pixels" go into the
  // summary too.
  Json figures = Json::object();

  void add_fault(const std::string& warning) {
    warnings.push_back(warning);
    faults.push_back(warning);
  }
};
Json to_json(const StageReport& report);
// The record must be complete.
StageReport report_of(const Record& record);

// For a stage that keeps a record for each view, so that it redoes only the stale ones and workers can share them.
// Each view's record holds just what that view takes from earlier stages.
struct ViewWork {
  // Why any of the views' records are stale.
  std::function<std::vector<std::string>(const WorkDirectory&)> staleness;
  // The names of those views.
  std::function<std::vector<std::string>(const WorkDirectory&)> pending;
  // Does one view unless it is current. Several processes may do this at once, for different views.
  std::function<void(const WorkDirectory&, const std::string& view)> run;
};

// What a stage works from. A survey is anything but a ready DEM: a site or a traverse, of images or point clouds.
enum class StageSource { kAny, kSurvey, kImages, kTraverse };

// A step of the pipeline. It takes what earlier stages made through products.h, and hands its own on there. Its record
// and most of its products are in the folder of its name.
struct Stage {
  StageDescription about;
  // Raised whenever the same input would give another result, which makes older products stale.
  int version = 1;
  // The stages whose products it takes.
  std::vector<const Stage*> needs;
  // A work directory that is made from anything else goes without it.
  StageSource source = StageSource::kAny;
  // If so, at most one of its options may be given, and giving one drops the others from the work directory.
  bool options_exclude_each_other = false;
  // Every file that it may write.
  std::vector<std::string> products;
  // Refuses what can be refused without doing any work. May be empty.
  std::function<void(const api::Settings&)> check_settings;
  // What its products depend on beside its options and the stages that it needs, each by a name that fits
  // "... changed". May be empty.
  std::function<Json(const WorkDirectory&)> inputs;
  // False where an older version's products are to stay current, as they do once the frames are gone. Empty for always.
  std::function<bool(const WorkDirectory&)> can_be_redone;
  std::optional<ViewWork> view_work;
  std::function<StageReport(const WorkDirectory&)> run;

  const std::string& name() const { return about.name; }
  bool applies_to(const WorkDirectory& work) const;
  Record record(const WorkDirectory& work) const { return {work.root(), name() + "/record.json"}; }
};

const Stage& calib_stage();
const Stage& stereo_stage();
const Stage& poses_stage();
const Stage& dem_stage();
const Stage& costmap_stage();
const Stage& mesh_stage();
const Stage& panorama_stage();
const Stage& report_stage();

// In an order in which they can run.
std::vector<const Stage*> all_stages();
// Throws `InputError` if there is none.
const Stage& stage_named(const std::string& name);
// The names at the top of a work directory that the stages may make.
std::vector<std::string> product_names();

}  // namespace shadowline
