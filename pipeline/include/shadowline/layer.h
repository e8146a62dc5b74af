// Images and rasters as the typed API takes and gives them.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "shadowline/context.h"

namespace shadowline::api {

// Values in rows from the top, with no gaps between rows. They never change, so copies share them, and a layer
// outlives the result that it came from.
template <typename Value>
class Layer {
 public:
  Layer() = default;
  // Moving copies too, so that no layer has a size without values.
  Layer(const Layer&) = default;
  Layer& operator=(const Layer&) = default;
  Layer(int columns, int rows, std::vector<Value> values) : columns_(columns), rows_(rows) {
    if (columns < 0 || rows < 0 || values.size() != size()) {
      throw Error(Error::Kind::kBadInput, "a layer needs one value for each of its columns times its rows");
    }
    const auto owner = std::make_shared<const std::vector<Value>>(std::move(values));
    values_ = std::shared_ptr<const Value>(owner, owner->data());
  }
  // Uses memory that someone else filled, without copying it. It must hold `columns` times `rows` values.
  Layer(int columns, int rows, std::shared_ptr<const Value> values)
      : columns_(columns), rows_(rows), values_(std::move(values)) {}

  int columns() const { return columns_; }
  int rows() const { return rows_; }
  std::size_t size() const { return static_cast<std::size_t>(columns_) * static_cast<std::size_t>(rows_); }
  bool empty() const { return size() == 0; }
  const Value* data() const { return values_.get(); }
  // The place is not checked.
  Value operator()(int column, int row) const {
    return data()[static_cast<std::size_t>(row) * static_cast<std::size_t>(columns_) +
                  static_cast<std::size_t>(column)];
  }

 private:
  int columns_ = 0;
  int rows_ = 0;
  std::shared_ptr<const Value> values_;
};

// Where a north-up raster lies in the map's coordinates. Those are metres, except for a map made from a file that
// has units of its own.
struct Grid {
  // The outer corner of the cell in column 0 and row 0.
  double west = 0;
  double north = 0;
  // A cell's extent along x and y; both are positive.
  double cell_x = 1;
  double cell_y = 1;

  // The centres of the cells.
  double x(int column) const { return west + (column + 0.5) * cell_x; }
  double y(int row) const { return north - (row + 0.5) * cell_y; }
};

}  // namespace shadowline::api
