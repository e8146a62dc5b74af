// Layers cross to and from NumPy by Python's buffer protocol. NumPy's own C interface is not used, so one build works
// with every version of it.
#pragma once

#include <pybind11/pybind11.h>

#include <limits>

#include "shadowline/layer.h"

namespace shadowline::python {

namespace py = pybind11;

// A layer's values as a read-only buffer, which keeps them alive.
class LayerBuffer {
 public:
  template <typename Value>
  explicit LayerBuffer(const api::Layer<Value>& layer)
      : describe_([layer] {
          const auto row_bytes = static_cast<py::ssize_t>(layer.columns() * sizeof(Value));
          return py::buffer_info(const_cast<Value*>(layer.data()),
                                 {py::ssize_t{layer.rows()}, py::ssize_t{layer.columns()}},
                                 {row_bytes, py::ssize_t{sizeof(Value)}}, /*readonly=*/true);
        }) {}

  py::buffer_info describe() const { return describe_(); }

 private:
  std::function<py::buffer_info()> describe_;
};

// None for an empty layer.
template <typename Value>
py::object to_python(const api::Layer<Value>& layer) {
  return layer.empty() ? py::none() : py::cast(LayerBuffer(layer));
}

template <typename Value>
bool holds(const py::buffer_info& buffer) {
  return buffer.format == py::format_descriptor<Value>::format();
}

// A copy of a two-dimensional array in C order, since Python may change the array while the job runs. None is empty.
template <typename Value>
api::Layer<Value> layer_of(const py::handle& array) {
  if (array.is_none()) return {};
  const py::buffer_info buffer = array.cast<py::buffer>().request();
  if (buffer.ndim != 2 || !holds<Value>(buffer) || PyBuffer_IsContiguous(buffer.view(), 'C') == 0) {
    throw py::type_error("a layer must be a two-dimensional array in C order, of the type that its field has");
  }
  if (std::max(buffer.shape[0], buffer.shape[1]) > std::numeric_limits<int>::max()) {
    throw api::Error(api::Error::Kind::kBadInput, "the array has too many rows or columns");
  }
  const auto* values = static_cast<const Value*>(buffer.ptr);
  return {static_cast<int>(buffer.shape[1]), static_cast<int>(buffer.shape[0]),
          std::vector<Value>(values, values + buffer.size)};
}

}  // namespace shadowline::python
