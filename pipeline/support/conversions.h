#pragma once

#include "core/grid.h"
#include "core/types/ground.h"
#include "shadowline/driving.h"

namespace shadowline {

// The layer shares the matrix's memory, which must not be written into afterwards.
template <typename Value>
api::Layer<Value> to_api(const cv::Mat_<Value>& matrix) {
  if (matrix.empty()) return {};
  const auto owner = std::make_shared<const cv::Mat_<Value>>(matrix.isContinuous() ? matrix : matrix.clone());
  return {owner->cols, owner->rows, std::shared_ptr<const Value>(owner, (*owner)[0])};
}

// Throws `InputError` for a layer with no memory, a negative side or too many cells. `name` is its field's.
void check_layer(const char* name, int columns, int rows, const void* values);

// A copy, which the caller may change.
template <typename Value>
cv::Mat_<Value> from_api(const char* name, const api::Layer<Value>& layer) {
  if (layer.empty()) return {};
  check_layer(name, layer.columns(), layer.rows(), layer.data());
  cv::Mat_<Value> matrix(layer.rows(), layer.columns());
  std::copy_n(layer.data(), layer.size(), matrix[0]);
  return matrix;
}

// In the map's own coordinates, where `Grid` has metres.
api::Grid to_api(const Grid& grid);
api::Point to_api(const Vec2& place);
// With its heading within ±180°.
api::Pose to_api(const Pose2& pose);
std::vector<api::Pose> to_api(const std::vector<Pose2>& track);
api::Chain to_api(const Chain& chain);

// These throw `InputError` for values that a drive-command file could not have.
Pose2 from_api(const api::Pose& pose);
Chain from_api(const api::Chain& chain, double usual_wheel_rate);

}  // namespace shadowline
