#include "report/page_data.h"

#include <fmt/format.h>

#include <boost/beast/core/detail/base64.hpp>

#include "core/parallel.h"
#include "io/images/image_file.h"

namespace shadowline {
namespace {

struct ValueLayer {
  const char* name = nullptr;
  cv::Mat values;
  // In the layer's unit: the precision worth showing. A finer one would only make the PNG larger.
  double finest_step = 1;
};

// Stores each value as a code of 16 bits, in the red and green of a PNG. A finite value is low + (code - 1) step.
Json encode_layer(const ValueLayer& layer) {
  constexpr int kNanCode = 0;
  constexpr int kInfinityCode = 65535;
  // Keeps the finite codes clear of the one for infinity.
  constexpr double kMostSteps = 65000;
  constexpr float kLargestFinite = 1e30F;

  const cv::Mat1f values(layer.values);
  double low = 0;
  double high = 0;
  cv::minMaxLoc(values, &low, &high, nullptr, nullptr, cv::abs(values) < kLargestFinite);
  const double step = std::max(layer.finest_step, (high - low) / kMostSteps);
  const auto code_of = [&](float value) {
    if (std::isnan(value)) return kNanCode;
    if (std::abs(value) >= kLargestFinite) return kInfinityCode;
    return 1 + cvRound((value - low) / step);
  };
  cv::Mat3b picture(values.size());
  std::transform(values.begin(), values.end(), picture.begin(), [&](float value) {
    const int code = code_of(value);
    return cv::Vec3b(code / 256, code % 256, 0);
  });
  return {{"low", low}, {"step", step}, {"image", data_uri("image/png", encode_png(picture))}};
}

std::string base64(std::string_view bytes) {
  std::string text(boost::beast::detail::base64::encoded_size(bytes.size()), '\0');
  boost::beast::detail::base64::encode(text.data(), bytes.data(), bytes.size());
  return text;
}

template <typename T>
std::string base64_of(const std::vector<T>& values) {
  return base64({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
}

}  // namespace

std::string data_uri(std::string_view type, std::string_view bytes) {
  return fmt::format("data:{};base64,{}", type, base64(bytes));
}

Json bounds_data(const Grid& grid, const cv::Rect& cells) {
  const Vec2 low = grid.centre(cells.x - 0.5, cells.br().y - 0.5);
  const Vec2 high = grid.centre(cells.br().x - 0.5, cells.y - 0.5);
  return {{"west", low.x()}, {"south", low.y()}, {"east", high.x()}, {"north", high.y()}};
}

Json value_layers(const Dem& dem, const CostMap& map, const cv::Rect& cells) {
  const auto part = [&](const cv::Mat& layer) { return layer.empty() ? layer : reduced(layer(cells), kLookSide); };
  const cv::Mat1f height = part(dem.height);
  cv::Mat1f other_surface = part(map.surface).clone();
  if (!other_surface.empty()) other_surface.setTo(kNan, other_surface == height);
  std::vector<ValueLayer> layers = {{.name = "height", .values = height, .finest_step = 0.001},
                                    {.name = "surface", .values = other_surface, .finest_step = 0.001},
                                    {.name = "sigma", .values = part(dem.sigma), .finest_step = 0.0005},
                                    {.name = "slope", .values = part(map.slope), .finest_step = 0.5},
                                    {.name = "cost", .values = part(map.cost), .finest_step = 0.1},
                                    {.name = "state", .values = part(dem.state)},
                                    {.name = "zone", .values = reduced_zones(shown_zones(map)(cells), kLookSide)},
                                    {.name = "hazards", .values = part(map.hazards)}};
  std::erase_if(layers, [](const ValueLayer& layer) { return layer.values.empty(); });
  std::vector<Json> encoded(layers.size());
  parallel_for(static_cast<int>(layers.size()), [&](int index) { encoded[index] = encode_layer(layers[index]); });
  Json json = {{"bounds", bounds_data(dem.grid, cells)}};
  for (std::size_t i = 0; i < layers.size(); ++i) json["layers"][layers[i].name] = std::move(encoded[i]);
  return json;
}

Json look_data(const QuickLook& look) { return {{"image", data_uri("image/png", look.png)}, {"legend", look.legend}}; }

Json rover_data(const Rover& rover) {
  // In the order of `PartKind`.
  constexpr std::array kKinds = {"wheel", "belly", "body", "panel"};
  Json json = {{"name", rover.name},
               {"wheelRadius", rover.wheel_radius},
               {"wheelWidth", rover.wheel_width},
               {"maxTilt", degrees(rover.max_slope)}};
  for (const BodyPart& part : rover.parts()) {
    const Box2& box = part.outline;
    json["parts"].push_back({{"kind", kKinds.at(static_cast<std::size_t>(part.kind))},
                             {"back", box.min().x()},
                             {"front", box.max().x()},
                             {"right", box.min().y()},
                             {"left", box.max().y()},
                             {"underside", part.underside}});
  }
  for (const Vec2& contact : rover.contacts) json["contacts"].push_back({contact.x(), contact.y()});
  return json;
}

Json mesh_data(const Mesh& mesh, const Grid& grid) {
  const Vec2 middle = grid.centre((grid.size.width - 1) / 2.0, (grid.size.height - 1) / 2.0);
  std::vector<Eigen::Vector3f> positions;
  positions.reserve(mesh.vertices.size());
  for (const Vec3& vertex : mesh.vertices) {
    positions.emplace_back((vertex - Vec3(middle.x(), middle.y(), 0)).cast<float>());
  }
  return {{"positions", base64_of(positions)}, {"triangles", base64_of(mesh.triangles)}};
}

std::string data_script(const Json& data) {
  return "window.SHADOWLINE = " + data.dump(/*indent=*/-1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) +
         ";\n";
}

}  // namespace shadowline
