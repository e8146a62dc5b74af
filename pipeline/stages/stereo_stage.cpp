#include "core/call.h"
#include "core/error.h"
#include "pipeline/stages/products.h"
#include "pipeline/stages/view_matching.h"

namespace shadowline {
namespace {

void discard_other_views(const WorkDirectory& work, const std::vector<ViewToMatch>& jobs) {
  for (const fs::path& folder : std::vector<fs::path>(fs::directory_iterator(work / "stereo"), {})) {
    const std::string name = folder.filename().string();
    if (!fs::is_directory(folder) ||
        std::any_of(jobs.begin(), jobs.end(), [&](const ViewToMatch& job) { return job.view->name == name; })) {
      continue;
    }
    if (Record record = view_record(work, name); !record.inputs().empty()) record.discard();
  }
}

std::string views_digest(const std::vector<ViewToMatch>& jobs) {
  Json digests = Json::array();
  for (const ViewToMatch& job : jobs) digests.push_back({job.view->name, job.record.digest(), job.inputs});
  return hash_bytes(digests.dump());
}

// Returns for each view whether it was matched now.
std::vector<char> match_stale_views(const WorkDirectory& work, const SensorGains& gains,
                                    std::vector<ViewToMatch>& jobs) {
  // A pair with more pixels has all the threads to itself, so that memory holds one at a time.
  constexpr int kLargePair = 6'000'000;
  const auto is_large = [&](int index) { return jobs[index].cameras[kLeft].lens.size.area() > kLargePair; };
  // Not vector<bool>, whose elements threads cannot set at once.
  std::vector<char> matched(jobs.size());
  const auto match = [&](int index) { matched[index] = static_cast<char>(match_if_stale(work, gains, jobs[index])); };
  const int count = static_cast<int>(jobs.size());
  parallel_for(
      count,
      [&](int index) {
        if (!is_large(index)) match(index);
      },
      progress_of("stereo"));
  for (int index = 0; index < count; ++index) {
    if (is_large(index)) match(index);
  }
  return matched;
}

// Cameras that are not as stated leave only chance matches, from which a map would be wrong.
void question_few_matches(const WorkDirectory& work, double share, StageReport& report) {
  // Shares of the ground in the common field. Bland or shadowed scenes with right cameras still pass the first, and
  // chance matches stay under the second.
  constexpr double kUsualShare = 0.4;
  constexpr double kChanceShare = 0.1;
  if (share > kUsualShare) return;
  const Calibration calibration = load_calibration(work);
  report.warnings.push_back(
      fmt::format("only {:.0f}% of the ground matches: the frames are bland, or the cameras are not as the {} has them",
                  100 * share, calibration.source == "file" ? "calibration file" : "site file or the label"));
  const bool nothing_calibrated = calibration.source == "terrain" && calibration.epipolar_after == 0;
  if (nothing_calibrated && share < kChanceShare) {
    report.no_answer =
        "neither calibration nor matching found the ground; check the baseline, toe-in, height and lenses";
  }
}

// What a wide window smooths away leaves no trace in sigma, so the operator must be told.
void warn_of_wide_windows(const std::vector<ViewToMatch>& jobs, StageReport& report) {
  // In pixels: a third wider than for clean frames.
  constexpr int kWideWindow = 20;
  // In metres, to give the operator a size.
  constexpr double kExampleRange = 5;
  int views = 0;
  double widest_angle = 0;
  for (const ViewToMatch& job : jobs) {
    const int window = job.record.details().value("window", 0);
    if (window < kWideWindow) continue;
    ++views;
    widest_angle = std::max(widest_angle, window / job.cameras.focal_length());
  }
  if (views == 0) return;
  report.warnings.push_back(
      fmt::format("{} of {} pairs are noisy or soft, and were matched in wide windows: a rock or a trench under about "
                  "{:.0f} cm wide at {:.0f} m, and more further out, may be missing from the map, also on green ground",
                  views, jobs.size(), 100 * widest_angle * kExampleRange, kExampleRange));
}

void report_sensor_flaws(const SensorGains& gains, StageReport& report) {
  for (const auto& [eye, found] : gains.findings().items()) {
    report.line += fmt::format(
        "; the {} frames were cleaned of {} dust spots, {} stuck pixels and pixel gains that differ by {:.1f}%", eye,
        found.at("dust_spots").get<int>(), found.at("stuck_pixels").get<int>(),
        100 * found.at("pattern").get<double>());
  }
}

StageReport run_stereo(const WorkDirectory& work) {
  SensorGains gains(work);
  gains.bring_up_to_date();
  std::vector<ViewToMatch> jobs = views_to_match(work, gains);
  // Before any is matched, so that a change is made to all views or to none.
  for (const ViewToMatch& job : jobs) {
    if (!work.has_frames() && !job.staleness().empty()) work.require_known_files(*job.view);
  }
  discard_other_views(work, jobs);
  const std::vector<char> matched_now = match_stale_views(work, gains, jobs);

  StageReport report;
  Json views = Json::object();
  std::map<std::string, std::int64_t> totals;
  std::int64_t ground = 0;
  for (std::size_t index = 0; index < jobs.size(); ++index) {
    const Json& details = jobs[index].record.details();
    const std::string& name = jobs[index].view->name;
    if (details.contains("skipped")) {
      report.skipped[name] = details["skipped"];
      continue;
    }
    views[name] = {{"pixels", details.at("pixels")}, {"stereo", matched_now[index] != 0 ? "computed" : "reused"}};
    for (const auto& [reason, pixels] : details["pixels"].items()) {
      totals[reason] += pixels.get<std::int64_t>();
      if (reason != kReasonNames[kOutsideField] && reason != kReasonNames[kSky]) ground += pixels.get<std::int64_t>();
    }
  }
  report.figures = {{"digest", views_digest(jobs)}, {"views", views}, {"pixels", totals}, {"skipped", Json::object()}};
  const std::int64_t matched = totals["matched"];
  report.line = fmt::format("{} of {} pairs used; {}% of the ground pixels in view of both cameras have a match",
                            views.size(), work.views().size(), 100 * matched / std::max<std::int64_t>(ground, 1));
  report_sensor_flaws(gains, report);
  warn_of_wide_windows(jobs, report);
  if (views.empty()) {
    report.no_answer = "no pair could be used; the warnings say why for each";
  } else {
    question_few_matches(work, static_cast<double>(matched) / static_cast<double>(ground), report);
  }
  return report;
}

std::vector<std::string> staleness_of_views(const WorkDirectory& work) {
  if (!calib_stage().record(work).complete() || !fs::exists(work / kCalibrationFile)) return {};
  const SensorGains gains(work);
  const std::vector<ViewToMatch> jobs = views_to_match(work, gains);
  std::vector<std::string> reasons(jobs.size());
  parallel_for(static_cast<int>(jobs.size()), [&](int index) {
    const std::vector<std::string> own = jobs[index].staleness();
    if (!own.empty()) reasons[index] = fmt::format("view {}: {}", jobs[index].view->name, fmt::join(own, ", "));
  });
  std::erase(reasons, "");
  if (reasons.empty() && !gains.staleness().empty()) {
    reasons.push_back(fmt::format("the sensors' flaws: {}", fmt::join(gains.staleness(), ", ")));
  }
  if (reasons.empty() && stereo_stage().record(work).details().value("digest", "") != views_digest(jobs)) {
    reasons.emplace_back("the set of views changed");
  }
  return reasons;
}

std::vector<std::string> pending_views(const WorkDirectory& work) {
  // Learned here, once, so that the workers need not each do it.
  SensorGains gains(work);
  gains.bring_up_to_date();
  std::vector<std::string> names;
  for (const ViewToMatch& job : views_to_match(work, gains)) {
    if (!job.staleness().empty()) names.push_back(job.view->name);
  }
  return names;
}

void match_one_view(const WorkDirectory& work, const std::string& name) {
  SensorGains gains(work);
  gains.bring_up_to_date_in_memory();
  for (ViewToMatch& job : views_to_match(work, gains)) {
    if (job.view->name != name) continue;
    match_if_stale(work, gains, job);
    return;
  }
  throw InputError("{}: it has no usable view \"{}\"; summary.json lists the views", work.root().string(), name);
}

Options stereo_options(api::Settings& settings) { return {matcher_option(settings.matcher)}; }

}  // namespace

const Stage& stereo_stage() {
  static const Stage kStage = {
      .about = {.name = "stereo",
                .summary = "Rectify each stereo pair, and compute its disparity map",
                .example = "shadowline stereo out --matcher scanline",
                .options = stereo_options},
      .version = kStereoVersion,
      .needs = {&calib_stage()},
      .source = StageSource::kImages,
      .can_be_redone = [](const WorkDirectory& work) { return work.has_frames(); },
      .view_work = ViewWork{.staleness = staleness_of_views, .pending = pending_views, .run = match_one_view},
      .run = run_stereo};
  return kStage;
}

}  // namespace shadowline
