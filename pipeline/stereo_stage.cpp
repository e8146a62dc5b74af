#include "pipeline/stereo_stage.h"

#include <span>

#include "core/error.h"
#include "io/cameras/calibration_file.h"
#include "io/images/frame_file.h"
#include "io/maps/geotiff.h"
#include "io/cameras/survey_json.h"
#include "pipeline/console.h"
#include "stereo/view_matcher.h"

namespace shadowline {
namespace {

constexpr int kStereoVersion = 1;

std::string view_file(const std::string& view, const char* file) { return fmt::format("stereo/{}/{}", view, file); }
Record view_record(const WorkDirectory& work, const std::string& view) {
  return {work.root(), view_file(view, "record.json")};
}

// Poses that went through a calibration file differ in their last digits, so one within a hundredth of a pixel of
// the recorded one counts as that one.
Json pose_input(const Pose& pose, const Record& record, const char* name) {
  try {
    const Json& recorded = record.inputs().at(name);
    const Pose change = pose_from_json(recorded).inverse() * pose;
    if (vector_from_rotation(change.rotation).norm() < 3e-6 && change.translation.norm() < 3e-6) return recorded;
  } catch (const std::exception&) {
    // Nothing usable is recorded.
  }
  return to_json(pose);
}

// The same for a lens. Older records hold only a hash of it.
Json lens_input(const Lens& lens, const Record& record, const std::string& name) {
  constexpr double kSamePixel = 0.005;
  try {
    const Json& recorded = record.inputs().at(name);
    const bool same = recorded.is_string() ? recorded == hash_bytes(to_json(lens).dump())
                                           : largest_difference(lens, lens_from_json(recorded)) < kSamePixel;
    if (same) return recorded;
  } catch (const std::exception&) {
    // Nothing usable is recorded.
  }
  return to_json(lens);
}

struct ViewJob {
  const View* view;
  StereoCameras cameras;
  Surroundings surroundings;
  Record record;
  Json inputs;
  bool computed = false;
};

std::vector<ViewJob> view_jobs(const WorkDirectory& work) {
  const Calibration calibration = read_calibration(work / "calib/calibration.json");
  std::vector<ViewJob> jobs;
  for (const View& view : work.survey()->views) {
    if (!calibration.views.contains(view.name) || work.unusable_views().contains(view.name)) continue;
    ViewJob job{&view,
                calibration.views.at(view.name).cameras,
                surroundings_of(*work.survey(), view),
                view_record(work, view.name),
                {}};
    job.inputs = {
        {"the algorithm", kStereoVersion},
        {"--matcher", work.settings().value("matcher", "semi-global")},
        {"the relative pose", pose_input(job.cameras.left_from_right(), job.record, "the relative pose")},
        {"the listed pointing", pose_input(job.surroundings.vehicle_from_left, job.record, "the listed pointing")},
        {"the vehicle", Json::array({job.surroundings.ground_height})}};
    for (const Box3& box : job.surroundings.vehicle_boxes) {
      job.inputs["the vehicle"].push_back({to_json(box.min()), to_json(box.max())});
    }
    for (const int eye : {kLeft, kRight}) {
      const FrameFile& frame = view.frames[eye];
      job.inputs[fmt::format("the {} frame", kEyeNames[eye])] =
          Json::array({work.content(frame.path), frame.mask.empty(), work.content(frame.mask), frame.bayer});
      const std::string lens = fmt::format("the {} lens", kEyeNames[eye]);
      job.inputs[lens] = lens_input(job.cameras[eye].lens, job.record, lens);
    }
    jobs.push_back(job);
  }
  return jobs;
}

// Clears the bits of a float that are only noise, which halves the file.
void round_to(cv::Mat1f& values, float step) {
  const float large = step * 0x1.8p23F;
  for (float& value : std::span(values[0], values.total())) value = std::isnan(value) ? kNan : (value + large) - large;
}

Json match_and_write(const WorkDirectory& work, const ViewJob& job) {
  DisparityView matched;
  try {
    matched = match_view(read_pair(*job.view), job.cameras, job.surroundings, match_options(work.settings()));
  } catch (const InputError& error) {
    return {{"skipped", error.what()}};
  } catch (const NoAnswer& error) {
    return {{"skipped", error.what()}};
  }
  DisparityMap& map = matched.map;
  round_to(map.disparity, 1.0F / 128);
  map.sigma = cv::max(map.sigma, 1.0 / 128) + 0 * map.disparity;
  round_to(map.sigma, 1.0F / 128);
  const auto write = [&](const char* name, const cv::Mat& pixels, RasterInfo info) {
    info.quick = true;
    write_tiff(work / view_file(job.view->name, name), pixels, info);
  };
  parallel_for(4, [&](int which) {
    if (which == 0) write("disparity.tif", map.disparity, {"left column minus right column", "pixel"});
    if (which == 1) write("sigma.tif", map.sigma, {"standard deviation of the disparity", "pixel"});
    if (which == 2) write("left.tif", matched.picture, {.description = "rectified left frame", .no_data = 0});
    if (which == 3) write("reason.tif", map.reason, {fmt::format("from 0: {}", fmt::join(kReasonNames, ", "))});
  });
  Json pixels;
  for (std::size_t reason = 0; reason < kReasonNames.size(); ++reason) {
    pixels[std::string(kReasonNames[reason])] = cv::countNonZero(map.reason == static_cast<double>(reason));
  }
  return {{"rectification", to_json(matched.rectification)}, {"pixels", pixels}};
}

void bring_up_to_date(const WorkDirectory& work, ViewJob& job) {
  if (job.record.staleness(job.inputs).empty()) return;
  std::vector<std::string> products;
  for (const char* file : {"disparity.tif", "sigma.tif", "reason.tif", "left.tif"}) {
    products.push_back(view_file(job.view->name, file));
  }
  job.record.produce(job.inputs, products, [&] { return match_and_write(work, job); });
  job.computed = true;
}

void discard_other_views(const WorkDirectory& work, const std::vector<ViewJob>& jobs) {
  for (const fs::path& folder : std::vector<fs::path>(fs::directory_iterator(work / "stereo"), {})) {
    const std::string name = folder.filename().string();
    if (!fs::is_directory(folder) ||
        std::any_of(jobs.begin(), jobs.end(), [&](const ViewJob& job) { return job.view->name == name; })) {
      continue;
    }
    if (Record record = view_record(work, name); !record.inputs().empty()) record.discard();
  }
}

std::string views_digest(const std::vector<ViewJob>& jobs) {
  Json digests = Json::array();
  for (const ViewJob& job : jobs) digests.push_back({job.view->name, job.record.digest(), job.inputs});
  return hash_bytes(digests.dump());
}

// Cameras that are not as stated leave only chance matches, from which a map would be wrong.
void question_few_matches(const WorkDirectory& work, double share, Json& details) {
  if (share > 0.4) return;
  const Calibration calibration = read_calibration(work / "calib/calibration.json");
  const std::string message =
      fmt::format("only {:.0f}% of the ground matches: the frames are bland, or the cameras are not as the {} has them",
                  100 * share, calibration.source == "file" ? "calibration file" : "site file or the label");
  details["warnings"] = {message};
  const bool nothing_calibrated = calibration.source == "terrain" && calibration.epipolar_after == 0;
  if (nothing_calibrated && share < 0.1) {
    details["no_answer"] =
        "neither calibration nor matching found the ground; check the baseline, toe-in, height and lenses";
  }
}

Json run_stereo(const WorkDirectory& work) {
  std::vector<ViewJob> jobs = view_jobs(work);
  discard_other_views(work, jobs);
  // A large pair has all the threads to itself, so that memory holds one at a time.
  constexpr int kLargePair = 6'000'000;
  const auto large = [&](int index) { return jobs[index].cameras[kLeft].lens.size.area() > kLargePair; };
  const int count = static_cast<int>(jobs.size());
  parallel_for(
      count,
      [&](int index) {
        if (!large(index)) bring_up_to_date(work, jobs[index]);
      },
      show_progress("stereo"));
  for (int index = 0; index < count; ++index) {
    if (large(index)) bring_up_to_date(work, jobs[index]);
  }

  Json details = {{"digest", views_digest(jobs)}, {"views", Json::object()}, {"skipped", Json::object()}};
  std::map<std::string, std::int64_t> totals;
  std::int64_t in_field = 0;
  for (const ViewJob& job : jobs) {
    const Json& result = job.record.details();
    const std::string& name = job.view->name;
    if (result.contains("skipped")) {
      details["skipped"][name] = result["skipped"];
      continue;
    }
    details["views"][name] = {{"pixels", result.at("pixels")}, {"stereo", job.computed ? "computed" : "reused"}};
    for (const auto& [reason, pixels] : result["pixels"].items()) {
      totals[reason] += pixels.get<std::int64_t>();
      if (reason != kReasonNames[kOutsideField] && reason != kReasonNames[kSky]) in_field += pixels.get<std::int64_t>();
    }
  }
  details["pixels"] = totals;
  details["line"] =
      fmt::format("{} of {} pairs, with {}% of the ground in their common field matched", details["views"].size(),
                  work.survey()->views.size(), 100 * totals["matched"] / std::max<std::int64_t>(in_field, 1));
  if (details["views"].empty()) details["no_answer"] = "no pair could be used; the warnings say why for each";
  if (!details["views"].empty()) {
    question_few_matches(work, static_cast<double>(totals["matched"]) / static_cast<double>(in_field), details);
  }
  return details;
}

std::vector<std::string> stale_stereo_parts(const WorkDirectory& work) {
  if (!stage_record(work, "calib").complete() || !fs::exists(work / "calib/calibration.json")) return {};
  const std::vector<ViewJob> jobs = view_jobs(work);
  std::vector<std::string> reasons(jobs.size());
  parallel_for(static_cast<int>(jobs.size()), [&](int index) {
    const std::vector<std::string> own = jobs[index].record.staleness(jobs[index].inputs);
    if (!own.empty()) reasons[index] = fmt::format("view {}: {}", jobs[index].view->name, fmt::join(own, ", "));
  });
  std::erase(reasons, "");
  if (reasons.empty() && stage_record(work, "stereo").details().value("digest", "") != views_digest(jobs)) {
    reasons.emplace_back("the set of views changed");
  }
  return reasons;
}

}  // namespace

Option matcher_option() {
  return {.flag = "--matcher",
          .kind = Kind::kText,
          .help = "How pixels are matched (default semi-global)",
          .choices = {"semi-global", "scanline"}};
}

MatchOptions match_options(const Json& settings) {
  return {.matcher = settings.value("matcher", "") == "scanline" ? Matcher::kScanLine : Matcher::kSemiGlobal};
}

std::vector<Job> stereo_jobs(const WorkDirectory& work) {
  std::vector<Job> jobs;
  for (const ViewJob& job : view_jobs(work)) {
    if (!job.record.staleness(job.inputs).empty()) {
      jobs.push_back({"stereo", work.root().string(), "--view=" + job.view->name, "--threads", "1"});
    }
  }
  return jobs;
}

void match_one_view(const WorkDirectory& work, const std::string& name) {
  std::vector<ViewJob> jobs = view_jobs(work);
  const auto job = std::find_if(jobs.begin(), jobs.end(), [&](const ViewJob& one) { return one.view->name == name; });
  if (job == jobs.end()) {
    throw InputError("{}: it has no usable view \"{}\"; summary.json lists the views", work.root().string(), name);
  }
  bring_up_to_date(work, *job);
}

MatchedViews matched_views(const WorkDirectory& work) {
  const Calibration calibration = read_calibration(work / "calib/calibration.json");
  const Json matched = stage_record(work, "stereo").details().at("views");
  MatchedViews result{{.ground_in_map = work.survey()->ground_in_map()}, {}};
  for (const auto& [name, entry] : matched.items()) {
    result.source.views.emplace_back(rectification_from_json(view_record(work, name).details().at("rectification")),
                                     calibration.views.at(name));
    result.names.push_back(name);
  }
  const auto load = [root = work.root(), names = result.names](int view, const char* file) {
    return read_tiff(root / view_file(names[view], file));
  };
  result.source.load_map = [load](int view) {
    return DisparityMap{load(view, "disparity.tif"), load(view, "sigma.tif"), load(view, "reason.tif")};
  };
  result.source.load_picture = [load](int view) { return load(view, "left.tif"); };
  return result;
}

Stage stereo_stage() {
  return {.name = "stereo",
          .summary = "Match each pair",
          .example = "shadowline stereo out --matcher scanline",
          .version = kStereoVersion,
          .needs = {"calib"},
          .options = {matcher_option()},
          .stale_parts = stale_stereo_parts,
          .run = run_stereo};
}

}  // namespace shadowline
