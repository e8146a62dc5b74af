// The module `shadowline._native`. Each function fills in a request and starts a `Job` for its call. The package's
// Python files give these their signatures and result classes. _native.pyi must list what is here.
#include "apps/python/native/job.h"
#include "apps/python/native/layers.h"
#include "apps/python/native/requests.h"
#include "apps/python/native/results.h"
#include "pipeline/api/cameras.h"
#include "pipeline/api/manipulation.h"
#include "pipeline/api/tools.h"

namespace shadowline::python {
namespace {

using StartedJob = std::unique_ptr<Job>;
using MapInMemory = std::optional<api::CostMap>;

// `call` takes a context. What it returns is the job's result, and None if it returns nothing.
template <typename Call>
StartedJob start(int threads, Call call) {
  return std::make_unique<Job>(threads, [call = std::move(call)](const api::Context& context) -> Job::Result {
    if constexpr (std::is_void_v<decltype(call(context))>) {
      call(context);
      return [] { return py::none(); };
    } else {
      return [result = call(context)] { return to_python(result); };
    }
  });
}

// For a call that takes only the path of a work directory or a file.
template <auto kCall>
StartedJob start_on_path(const Keywords& keywords) {
  api::Path path;
  const int threads = fill_in({path_option("PATH", "", path)}, keywords);
  return start(threads, [path](const api::Context& context) { return kCall(path, context); });
}

template <auto kCall>
StartedJob start_on_camera(const py::dict& camera, const py::object& table) {
  return start(0, [model = json_of(camera), rows = layer_of<double>(table)](const api::Context& context) {
    return kCall(model, rows, context);
  });
}

StartedJob start_run(const Keywords& keywords) {
  api::RunRequest request;
  const int threads = fill_in(joined({run_options(request), {dem_option(request.dem)}}), keywords);
  return start(threads, [request](const api::Context& context) { api::run(request, context); });
}

StartedJob start_update(const Keywords& keywords) {
  api::UpdateRequest request;
  const int threads = fill_in(update_options(request), keywords);
  return start(threads, [request](const api::Context& context) { api::update(request, context); });
}

StartedJob start_simulate(const Keywords& keywords) {
  SimulateRequest request;
  const int threads = fill_in(simulate_options(request), keywords);
  return start(threads, [request](const api::Context& context) { simulate_site(request, context); });
}

StartedJob start_match(const py::object& left, const py::object& right, const Keywords& keywords) {
  api::MatchRequest request;
  const int threads = fill_in(match_options(request), keywords);
  set_image(left, request.left);
  set_image(right, request.right);
  return start(threads, [request](const api::Context& context) { return api::match(request, context); });
}

StartedJob start_cost_map(const py::dict& dem, const Keywords& keywords) {
  api::Settings settings;
  const int threads = fill_in(setting_options(settings), keywords);
  const std::vector<api::Path> none;
  const api::CostMapRequest request{.dem = dem_of(dem),
                                    .rover = settings.rover,
                                    .weights = settings.weights,
                                    .zones = settings.zones.value_or(none),
                                    .soil = settings.soil.value_or(none)};
  return start(threads, [request](const api::Context& context) { return api::make_cost_map(request, context); });
}

StartedJob start_plan(const MapInMemory& map, const Keywords& keywords) {
  api::PlanRequest request;
  const int threads = fill_in(plan_options(request), keywords);
  if (map) request.map = *map;
  return start(threads, [request](const api::Context& context) { return api::plan(request, context); });
}

StartedJob start_evaluate(const MapInMemory& map, const std::optional<std::array<double, 3>>& pose,
                          const py::list& chains, const Keywords& keywords) {
  api::EvaluateRequest request{.chains = chains_of(chains)};
  const int threads = fill_in(evaluate_options(request), keywords);
  if (map) request.map = *map;
  if (pose) request.start = api::Pose{pose->at(0), pose->at(1), pose->at(2)};
  return start(threads, [request](const api::Context& context) { return api::evaluate(request, context); });
}

StartedJob start_find(const Keywords& keywords) {
  FindRequest request;
  const int threads = fill_in(find_options(request), keywords);
  return start(threads, [request](const api::Context& context) { return find_on_map(request, context); });
}

StartedJob start_reach(const py::object& findings, const Keywords& keywords) {
  ReachRequest request{.findings = json_of(findings)};
  const int threads = fill_in(reach_options(request), keywords);
  return start(threads, [request](const api::Context& context) { return reach_on_map(request, context); });
}

// For "stages" and for "results", the reasons why each is stale, by its name.
nlohmann::json staleness_of(const api::Path& directory, const api::Context& context) {
  const DirectoryStatus status = directory_status(directory, context);
  nlohmann::json reasons = {{"stages", nlohmann::json::object()}, {"results", nlohmann::json::object()}};
  for (const Freshness& stage : status.stages) reasons["stages"][stage.name] = stage.reasons;
  for (const Freshness& result : status.results) reasons["results"][result.name] = result.reasons;
  return reasons;
}

void raise_in_python(std::exception_ptr failure) {
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const api::Error& error) {
    const char* name = "Error";
    if (error.kind() == api::Error::Kind::kBadInput) name = "InputError";
    if (error.kind() == api::Error::Kind::kNoAnswer) name = "NoAnswer";
    const py::object type = py::module_::import("shadowline._errors").attr(name);
    PyErr_SetObject(type.ptr(), readable_text(error.what()).ptr());
  }
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  py::register_local_exception_translator(raise_in_python);
  py::class_<Job>(module, "Job")
      .def("fileno", &Job::fileno)
      .def("take_events", &Job::take_events)
      .def("stop", &Job::stop, py::call_guard<py::gil_scoped_release>())
      .def("result", &Job::result);
  py::class_<LayerBuffer>(module, "LayerBuffer", py::buffer_protocol()).def_buffer(&LayerBuffer::describe);
  const py::class_<api::CostMap> cost_map_handle(module, "CostMapHandle");

  module.def("version", version);
  module.def("program_file", [] { return py::bytes(program_file().string()); });
  module.def("start_run", start_run);
  module.def("start_update", start_update);
  module.def("start_simulate", start_simulate);
  module.def("start_staleness", start_on_path<staleness_of>);
  module.def("start_read_dem", start_on_path<api::read_dem>);
  module.def("start_read_cost_map", start_on_path<api::read_cost_map>);
  module.def("start_cameras_of_directory", start_on_path<cameras_of_directory>);
  module.def("start_cameras_of_file", start_on_path<cameras_of_file>);
  module.def("start_project", start_on_camera<project_points>);
  module.def("start_unproject", start_on_camera<unproject_pixels>);
  module.def("start_match", start_match);
  module.def("start_cost_map", start_cost_map);
  module.def("start_plan", start_plan);
  module.def("start_evaluate", start_evaluate);
  module.def("start_find", start_find);
  module.def("start_reach", start_reach);
}

}  // namespace shadowline::python
