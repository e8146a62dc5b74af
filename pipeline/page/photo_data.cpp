#include "pipeline/page/photo_data.h"

#include "core/error.h"
#include "io/images/image_file.h"
#include "io/images/panorama_file.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "report/page_data.h"

namespace shadowline {
namespace {

struct PhotographedStop {
  ViewSource source;
  // Whether the map has the ground that its views show, where they show it.
  bool is_on_map = true;
};

// Those with matched views, in order.
std::vector<PhotographedStop> photographed_stops(const WorkDirectory& work) {
  if (!work.is_traverse()) return {{load_views(work)}};
  const bool last_has_place = load_standing_vehicle(work).has_value();
  std::vector<PhotographedStop> stops;
  for (const MappedStop& stop : load_mapped_stops(work)) {
    if (stop.source.views.empty()) continue;
    const bool is_last = stop.placed.name == work.stops().back().name;
    stops.push_back({stop.source, is_last ? last_has_place : stop.placed.is_located && stop.placed.group == 0});
  }
  return stops;
}

Json frame_camera(const PlacedView& view) {
  const Rectification& geometry = view.rectification;
  // The page counts pixels from the picture's corner.
  constexpr double kEdge = -0.5;
  return {{"kind", "frame"},
          {"eye", to_json(view.map_from_rectified.translation)},
          {"rotation", to_json(view.map_from_rectified.rotation)},
          {"leftAngle", geometry.column_angle(kLeft, kEdge)},
          {"topAngle", geometry.row_angle(kEdge)},
          {"pixelsPerRadian", geometry.pixels_per_radian}};
}

std::string jpeg_uri(const cv::Mat& picture) { return data_uri("image/jpeg", encode_jpeg(brightened(picture))); }

void add_small_pictures(const WorkDirectory& work, int side, Json& pair) {
  const auto load = [&](ViewRaster raster) {
    // Averaging would make up disparities and reasons that no pixel has.
    const bool smooth = raster == ViewRaster::kPicture;
    return reduced(load_view_raster(work, pair["name"], raster), side, smooth);
  };
  pair["image"] = jpeg_uri(load(ViewRaster::kPicture));
  pair["disparity"] = look_data(disparity_look(load(ViewRaster::kDisparity)));
  pair["reasons"] = look_data(reason_look(load(ViewRaster::kReason)));
}

}  // namespace

Json panorama_data(const WorkDirectory& work) {
  const cv::Mat image = load_picture(work, kPanoramaFile);
  write_bytes(work / "report/panorama.jpg", encode_jpeg(brightened(image)));
  Json json = {{"image", "panorama.jpg"}, {"size", {image.cols, image.rows}}};
  if (!photographed_stops(work).back().is_on_map) return json;
  const Panorama geometry = read_panorama_geometry(work / kPanoramaGeometryFile);
  json["camera"] = {{"kind", "panorama"},
                    {"eye", to_json(geometry.viewpoint)},
                    {"leftAngle", geometry.first_heading},
                    {"topAngle", geometry.top_elevation},
                    {"pixelsPerRadian", geometry.pixels_per_radian}};
  return json;
}

Json pair_data(const WorkDirectory& work) {
  // All the pairs' pictures of one kind share so many pixels, which keeps the page to some megabytes.
  constexpr double kPairPixels = 4e6;
  constexpr int kSmallestPairSide = 64;
  constexpr int kLargestPairSide = 640;
  const Json matched = stereo_stage().record(work).details().at("views");
  std::vector<Json> pairs;
  for (const auto& [source, is_on_map] : photographed_stops(work)) {
    for (std::size_t index = 0; index < source.views.size(); ++index) {
      const std::string& name = source.names[index];
      const cv::Size size = source.views[index].rectification.size;
      pairs.push_back({{"name", name}, {"size", {size.width, size.height}}, {"pixels", matched.at(name).at("pixels")}});
      if (is_on_map) pairs.back()["camera"] = frame_camera(source.views[index]);
    }
  }
  const int side = std::clamp(cvRound(std::sqrt(kPairPixels / static_cast<double>(pairs.size()))), kSmallestPairSide,
                              kLargestPairSide);
  parallel_for(static_cast<int>(pairs.size()), [&](int index) { add_small_pictures(work, side, pairs[index]); });
  return pairs;
}

Json frame_data(const WorkDirectory& work, const std::string& view) {
  const Record record = stereo_stage().record(work);
  if (!record.complete() || !record.details().at("views").contains(view)) {
    throw InputError("there is no matched view named \"{}\"", view);
  }
  return {{"image", jpeg_uri(load_view_raster(work, view, ViewRaster::kPicture))}};
}

}  // namespace shadowline
