#include "planner/tour.h"

#include <functional>
#include <numeric>

#include "core/error.h"

namespace shadowline {
namespace {

// The path between each two stops, planned when it is first asked for. Stop 0 is the start.
class Legs {
 public:
  using Planner = std::function<Plan(std::size_t from, std::size_t to)>;
  explicit Legs(Planner planner) : planner_(std::move(planner)) {}

  // From the lower stop to the higher; null if there is none.
  const Plan* between(std::size_t a, std::size_t b) {
    const auto [entry, added] = plans_.try_emplace(std::minmax(a, b));
    try {
      if (added) entry->second = planner_(entry->first.first, entry->first.second);
    } catch (const NoAnswer&) {
      entry->second.reset();
    }
    return entry->second ? &*entry->second : nullptr;
  }
  double length(const std::vector<std::size_t>& order) {
    double total = 0;
    for (std::size_t i = 1; i < order.size(); ++i) {
      const Plan* leg = between(order[i - 1], order[i]);
      if (leg == nullptr) return kDoubleInfinity;
      total += leg->length;
    }
    return total;
  }

 private:
  Planner planner_;
  std::map<std::pair<std::size_t, std::size_t>, std::optional<Plan>> plans_;
};

// Moves single stops and reverses stretches until neither shortens the order.
void shorten(std::vector<std::size_t>& order, Legs& legs) {
  for (double before = kDoubleInfinity, best = legs.length(order); best < before || std::isinf(before);) {
    before = std::min(best, 1e300);
    for (auto first = std::ptrdiff_t{1}; first < std::ssize(order); ++first) {
      for (auto last = first + 2; last <= std::ssize(order); ++last) {
        std::array tried = {order, order, order};
        std::reverse(tried[0].begin() + first, tried[0].begin() + last);
        std::rotate(tried[1].begin() + first, tried[1].begin() + first + 1, tried[1].begin() + last);
        std::rotate(tried[2].begin() + first, tried[2].begin() + last - 1, tried[2].begin() + last);
        for (const std::vector<std::size_t>& other : tried) {
          if (legs.length(other) >= best - 1e-9) continue;
          best = legs.length(other);
          order = other;
        }
      }
    }
  }
}

void append_leg(Plan& whole, Plan leg, bool reversed) {
  if (reversed) {
    std::reverse(leg.corners.begin(), leg.corners.end());
    std::reverse(leg.path.begin(), leg.path.end());
    for (std::size_t i = 0; i < leg.path.size(); ++i) {
      leg.path[i].heading = wrap_angle(leg.path[std::min(i + 1, leg.path.size() - 1)].heading + kPi);
    }
  }
  whole.corners.insert(whole.corners.end(), leg.corners.begin() + 1, leg.corners.end());
  whole.path.insert(whole.path.end(), leg.path.begin(), leg.path.end());
  whole.length += leg.length;
  whole.cost += leg.cost;
}

}  // namespace

Tour plan_tour(const CostField& field, const Rover& rover, const Ground* ground, const Endpoint& start,
               const std::vector<PointOfReference>& points, const PlanOptions& options) {
  const auto stop = [&](std::size_t index) { return index == 0 ? start : Endpoint{points[index - 1].position, {}}; };
  Legs legs(
      [&](std::size_t from, std::size_t to) { return plan_path(field, rover, ground, stop(from), stop(to), options); });
  std::vector<std::size_t> wanted(points.size()), order = {0};
  std::iota(wanted.begin(), wanted.end(), 1);
  const auto rank = [&](std::size_t index) {
    return std::pair(-points[index - 1].priority, (points[index - 1].position - start.position).norm());
  };
  std::stable_sort(wanted.begin(), wanted.end(), [&](std::size_t a, std::size_t b) { return rank(a) < rank(b); });

  Tour tour{{{}, {start.position}}, {}, {}};
  for (const std::size_t index : wanted) {
    try {
      if (legs.between(0, index) == nullptr) {
        plan_path(field, rover, ground, start, stop(index), options);  // for the reason
      }
    } catch (const NoAnswer& error) {
      tour.unreached[points[index - 1].name] = error.what();
      continue;
    }
    std::vector<std::size_t> longer = order;
    longer.push_back(index);
    shorten(longer, legs);
    if (const double length = legs.length(longer); length <= options.max_length && std::isfinite(length)) {
      order = longer;
    } else {
      tour.unreached[points[index - 1].name] =
          fmt::format("with the points before it in priority it needs {:.2f} m of tether, and {:.2f} m are left",
                      length, options.max_length);
    }
  }
  for (std::size_t i = 1; i < order.size(); ++i) {
    append_leg(tour.plan, *legs.between(order[i - 1], order[i]), order[i - 1] > order[i]);
    tour.visits.emplace_back(points[order[i] - 1].name, tour.plan.corners.size() - 1);
  }
  return tour;
}

}  // namespace shadowline
