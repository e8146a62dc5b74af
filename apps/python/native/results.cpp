#include "apps/python/native/results.h"

#include <pybind11/stl.h>

#include "apps/python/native/layers.h"

namespace shadowline::python {
namespace {

using py::literals::operator""_a;

py::tuple tuple_of(const api::Point& point) { return py::make_tuple(point.x, point.y); }
py::tuple tuple_of(const api::Pose& pose) { return py::make_tuple(pose.x, pose.y, pose.heading); }
py::tuple interval_of(const api::Estimate& estimate) { return py::make_tuple(estimate.low, estimate.high); }

py::dict fields_of(const api::Grid& grid, double metres_per_x, double metres_per_y) {
  return py::dict("west"_a = grid.west, "north"_a = grid.north, "cell_x"_a = grid.cell_x, "cell_y"_a = grid.cell_y,
                  "metres_per_x"_a = metres_per_x, "metres_per_y"_a = metres_per_y);
}

py::dict fields_of(const api::ChainRisk& chain) {
  py::dict collisions;
  py::dict confidence("risk"_a = interval_of(chain.risk), "time"_a = interval_of(chain.time),
                      "energy"_a = interval_of(chain.energy));
  for (std::size_t index = 0; index < chain.collision_probability.size(); ++index) {
    const py::str level("l" + std::to_string(index + 1));
    collisions[level] = chain.collision_probability[index].mean;
    confidence[level] = interval_of(chain.collision_probability[index]);
  }
  return py::dict("risk"_a = chain.risk.mean, "time"_a = chain.time.mean, "energy"_a = chain.energy.mean,
                  "collision_probability"_a = collisions, "confidence"_a = confidence, "indices"_a = chain.indices,
                  "main_risk"_a = chain.main_risk, "main_risk_command"_a = chain.main_risk_command,
                  "main_risk_position"_a = tuple_of(chain.main_risk_position), "ruled_out"_a = chain.ruled_out,
                  "tied_with"_a = chain.tied_with, "mishap_probability"_a = chain.mishap_probability,
                  "mishaps"_a = chain.mishaps, "expected_miss"_a = chain.expected_miss,
                  "unseen_length"_a = chain.unseen_length);
}

}  // namespace

py::object to_python(const api::MatchResult& match) {
  return py::dict("disparity"_a = to_python(match.disparity), "sigma"_a = to_python(match.sigma),
                  "reason"_a = to_python(match.reason), "reason_names"_a = match.reason_names);
}

py::object to_python(const api::Dem& dem) {
  const py::dict grid = fields_of(dem.grid, dem.metres_per_x, dem.metres_per_y);
  return py::dict("grid"_a = grid, "height"_a = to_python(dem.height),
                  "height_remainder"_a = to_python(dem.height_remainder), "sigma"_a = to_python(dem.sigma),
                  "sigma_local"_a = to_python(dem.sigma_local), "ceiling"_a = to_python(dem.ceiling),
                  "state"_a = to_python(dem.state));
}

py::object to_python(const api::CostMap& map) {
  const py::dict grid = fields_of(map.grid(), map.metres_per_x(), map.metres_per_y());
  const py::dict layers("cost"_a = to_python(map.cost()), "zones"_a = to_python(map.zones()),
                        "reasons"_a = to_python(map.reasons()), "slope"_a = to_python(map.slope()),
                        "step"_a = to_python(map.step()), "roughness"_a = to_python(map.roughness()));
  py::list rocks;
  for (const api::Rock& rock : map.rocks()) {
    rocks.append(py::dict("x"_a = rock.x, "y"_a = rock.y, "height"_a = rock.height, "radius"_a = rock.radius,
                          "level"_a = rock.level));
  }
  return py::dict("handle"_a = map, "grid"_a = grid, "layers"_a = layers, "rocks"_a = rocks);
}

py::object to_python(const api::PlanResult& plan) {
  py::list path;
  for (const api::Pose& pose : plan.path) path.append(tuple_of(pose));
  py::list commands;
  for (const api::DriveCommand& command : plan.chain.commands) {
    commands.append(py::make_tuple(command.delta_position, command.delta_heading, command.wheel_rate));
  }
  py::list segments;
  for (const api::Segment& segment : plan.segments) {
    segments.append(py::dict("from_"_a = tuple_of(segment.from), "to"_a = tuple_of(segment.to),
                             "heading"_a = segment.heading, "length"_a = segment.length,
                             "reverse"_a = segment.reverse));
  }
  py::list visits;
  for (const api::Visit& visit : plan.visits) {
    visits.append(
        py::dict("name"_a = visit.name, "position"_a = tuple_of(visit.position), "comment"_a = visit.comment));
  }
  return py::dict("length"_a = plan.length, "cost"_a = plan.cost, "path"_a = path, "start"_a = tuple_of(plan.start),
                  "commands"_a = commands, "segments"_a = segments, "unseen_length"_a = plan.unseen_length,
                  "departure_length"_a = plan.departure_length, "visits"_a = visits, "unreached"_a = plan.unreached);
}

py::object to_python(const api::EvaluateResult& evaluation) {
  py::dict chains;
  for (const api::ChainRisk& chain : evaluation.ranking) chains[py::str(chain.name)] = fields_of(chain);
  return py::dict("chains"_a = chains, "runs"_a = evaluation.runs, "rover"_a = evaluation.rover,
                  "soil"_a = evaluation.soil);
}

py::object to_python(const nlohmann::json& json) {
  return py::module_::import("json").attr("loads")(json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
}

}  // namespace shadowline::python
