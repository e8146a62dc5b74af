// From the API's results to plain Python values. Each dictionary has the fields of the package's class of that result.
#pragma once

#include <pybind11/pybind11.h>

#include <nlohmann/json.hpp>

#include "shadowline/driving.h"

namespace shadowline::python {

namespace py = pybind11;

py::object to_python(const api::MatchResult& match);
py::object to_python(const api::Dem& dem);
// Its layers, and under `handle` the cost map itself, to plan on.
py::object to_python(const api::CostMap& map);
py::object to_python(const api::PlanResult& plan);
py::object to_python(const api::EvaluateResult& evaluation);
py::object to_python(const nlohmann::json& json);

}  // namespace shadowline::python
