#include "core/call.h"
#include "core/error.h"
#include "io/images/frame_file.h"
#include "io/objects/found_file.h"
#include "io/objects/objects_file.h"
#include "pipeline/api/manipulation.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/planning_map.h"
#include "pipeline/workspace/results.h"
#include "robot/objects/find_objects.h"
#include "robot/objects/viewpoint.h"
#include "stereo/view_matcher.h"

namespace shadowline {
namespace {

// The matched views must be those of the cameras as they are now, or the objects would be misplaced.
void require_placed_views(const WorkDirectory& work) {
  const std::string root = work.root().string();
  if (work.views().empty()) {
    throw InputError("{}: it was made from a DEM or from point clouds, and objects are found in colour images", root);
  }
  const Stage& last = stage_that_places_views(work);
  const std::vector<std::string> reasons = stage_staleness(work).at(&last);
  if (!reasons.empty()) {
    throw InputError("{0}: its stage {1} is not current ({2}); run `shadowline {1} {0}` first", root, last.name(),
                     reasons[0]);
  }
  repeat_faults(work);
}

// The work directory keeps only the left picture of a pair, so the right one is made from its frame again.
cv::Mat right_picture(const WorkDirectory& work, const std::string& name, const Rectification& rectification) {
  const std::vector<const View*> views = work.views();
  try {
    const Frame frame = read_frame_of(**std::ranges::find(views, name, &View::name), kRight);
    return rectified_picture(frame, load_calibration(work).views.at(name).cameras, rectification, kRight);
  } catch (const InputError& error) {
    warn_once(fmt::format("{}; without it, the range of an object is less certain", error.what()));
    return {};
  }
}

std::vector<SearchedStop> stops_to_search(const WorkDirectory& work) {
  std::vector<SearchedStop> stops;
  if (work.is_traverse()) {
    for (const auto& [placed, source, cloud] : load_mapped_stops(work)) {
      if (placed.is_located) {
        stops.push_back({source, placed.solved.translation, placed.covariance, placed.local_covariance});
      }
    }
  } else {
    stops.push_back({load_views(work), work.stops()[0].map_from_vehicle.translation});
  }
  for (SearchedStop& stop : stops) {
    stop.load_right_picture = [&work, source = stop.source](int view) {
      return right_picture(work, source.names[view], source.views[view].rectification);
    };
  }
  return stops;
}

void warn_of_gaps(const ObjectSearch& search) {
  if (search.colour_views < search.views) {
    warn("{} of the {} views are grey, and were not searched", search.views - search.colour_views, search.views);
  }
  for (const std::string& name : search.camouflaged) {
    warn("the colour of {} is much like the ground's, so it may be there and not be found", name);
  }
  for (const Finding& finding : search.findings) {
    // A like paint and a tinted light look the same, so this cannot be refused.
    if (constexpr double kOtherHue = radians(15); finding.is_found() && finding.best->hue_error > kOtherHue) {
      warn("the hue of {} is {:.0f}° from the stated one: either the light is tinted, or this is another object",
           finding.model.name, degrees(finding.best->hue_error));
    }
    if (finding.untried_places > 0 && !finding.is_found()) {
      warn("{} more places have the colour of {}, and were not examined", finding.untried_places, finding.model.name);
    }
    for (const ObjectCandidate& other : finding.others) {
      if (other.status != ObjectCandidate::Status::kFound) continue;
      const Vec3& place = other.map_from_object.translation;
      warn("something else that looks like {} is at {:.2f},{:.2f}", finding.model.name, place.x(), place.y());
    }
  }
}

void add_places_to_look_from(const WorkDirectory& work, const std::vector<SearchedStop>& stops,
                             std::vector<Finding>& findings) {
  const auto is_from_afar = [](const Finding& finding) { return finding.best && !finding.is_found(); };
  if (std::ranges::none_of(findings, is_from_afar)) return;
  if (!costmap_stage().record(work).complete()) {
    warn("with a cost map, from `shadowline costmap {}`, it would say where to look from", work.root().string());
    return;
  }
  const PlanningMap map({.map = api::Path(work.root().string())});
  const ViewSource& source =
      std::ranges::find_if(stops, [](const SearchedStop& stop) { return !stop.source.views.empty(); })->source;
  const double camera_height = source.views[0].height_over(source.ground_in_map);
  for (Finding& finding : findings) {
    if (!is_from_afar(finding)) continue;
    finding.look_from = place_to_look_from(map.space(), *finding.best, camera_height);
    if (!finding.look_from) {
      warn("the map has no place with a better view of {} at which the rover fits", finding.model.name);
    }
  }
}

Json find_and_write(const FindRequest& request) {
  const std::vector<ObjectModel> models = read_objects(to_path(request.objects));
  require_separate_output(to_path(request.output), {to_path(request.objects)});
  const WorkDirectory work(to_path(request.directory), WorkDirectory::Access::kRead);
  require_placed_views(work);
  const std::vector<SearchedStop> stops = stops_to_search(work);
  ObjectSearch search = find_objects(stops, models);
  if (search.views == 0) throw NoAnswer("{}: none of its pairs was matched", work.root().string());
  if (search.colour_views == 0) {
    throw InputError("{}: its images are grey, and objects are found by their colour; run it on colour images",
                     work.root().string());
  }
  warn_of_gaps(search);
  add_places_to_look_from(work, stops, search.findings);
  Json content = findings_json(search.findings);
  // Only a place to look from depends on the map.
  if (std::ranges::any_of(search.findings, [](const Finding& finding) { return finding.look_from.has_value(); })) {
    content["map"] = map_digest(work);
  }
  content["cameras"] = cameras_digest(work);
  if (request.output.empty()) return content;
  write_json(to_path(request.output), content);
  store_result(work, "find", to_path(request.output), content);
  return content;
}

}  // namespace

Options find_options(FindRequest& request) {
  return {work_directory_option(request.directory),
          required(path_option("--objects", "A YAML file of the objects' colours and shapes", request.objects)),
          output_option("The JSON file to write the results to", request.output)};
}

Json find_on_map(const FindRequest& request, const api::Context& context) {
  return result_of_call(context, [&] { return find_and_write(checked(request, find_options)); });
}

}  // namespace shadowline
