#include "report/page_data.h"

#include <boost/beast/core/detail/base64.hpp>

#include "core/parallel.h"
#include "io/images/image_file.h"
#include "report/quick_looks.h"

namespace shadowline {
namespace {

// Sixteen bits in the red and green of a PNG: 0 is NaN, 65535 infinity, and the rest `low` plus so many steps less one.
Json value_layer(const cv::Mat& layer, double finest) {
  constexpr int kValueSide = 1024;
  const cv::Mat1f values(reduced(layer, kValueSide));
  double low = 0, high = 0;
  cv::minMaxLoc(values, &low, &high, nullptr, nullptr, cv::abs(values) < 1e30);
  const double step = std::max(finest, (high - low) / 65000);
  cv::Mat3b picture(values.size());
  std::transform(values.begin(), values.end(), picture.begin(), [&](float value) {
    int code = std::isnan(value) ? 0 : 65535;
    if (std::abs(value) < 1e30F) code = 1 + cvRound((value - low) / step);
    return cv::Vec3b(code / 256, code % 256, 0);
  });
  return {{"low", low}, {"step", step}, {"image", data_uri("image/png", encode_png(picture))}};
}

template <typename T>
std::string base64_of(const std::vector<T>& values) {
  const std::string uri = data_uri("", {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
  return uri.substr(uri.find(',') + 1);
}

}  // namespace

std::string data_uri(std::string_view type, std::string_view bytes) {
  std::string uri = fmt::format("data:{};base64,", type);
  const std::size_t start = uri.size();
  uri.resize(start + boost::beast::detail::base64::encoded_size(bytes.size()));
  boost::beast::detail::base64::encode(&uri[start], bytes.data(), bytes.size());
  return uri;
}

Json value_layers(const Dem& dem, const CostMap& map) {
  const std::vector<std::tuple<const char*, cv::Mat, double>> layers = {
      {"height", dem.height, 0.001}, {"sigma", dem.sigma, 0.0005}, {"slope", map.slope, 0.5},  {"cost", map.cost, 0.1},
      {"state", dem.state, 1},       {"zone", map.zones, 1},       {"hazards", map.hazards, 1}};
  std::vector<Json> encoded(layers.size());
  parallel_for(static_cast<int>(layers.size()), [&](int index) {
    const auto& [name, layer, finest] = layers[index];
    if (!layer.empty()) encoded[index] = value_layer(layer, finest);
  });
  Json json;
  for (std::size_t i = 0; i < layers.size(); ++i) {
    if (!encoded[i].is_null()) json[std::get<0>(layers[i])] = std::move(encoded[i]);
  }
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
  return "window.SHADOWLINE = " + data.dump(-1, ' ', true, Json::error_handler_t::replace) + ";\n";
}

}  // namespace shadowline
