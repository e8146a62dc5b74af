#include "planner/tour.h"

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <numeric>
#include <string>
#include <utility>

#include "core/call.h"
#include "core/error.h"

// Stop 0 is the start, and stop i is point i - 1.
namespace shadowline {
namespace {

// In metres. An order must be shorter by more than rounding, or two equal ones could replace each other for ever.
constexpr double kLeastShortening = 1e-9;

using StopOrder = std::vector<std::size_t>;

// The way between two stops, from the lower to the higher.
struct TourLeg {
  std::optional<Plan> plan;
  // Why there is no plan.
  std::string failure;
};

// Plans each leg when it is first asked for.
class TourLegs {
 public:
  using Planner = std::function<Plan(std::size_t from, std::size_t to)>;
  explicit TourLegs(Planner planner) : planner_(std::move(planner)) {}

  const TourLeg& between(std::size_t a, std::size_t b) {
    const std::size_t from = std::min(a, b);
    const std::size_t to = std::max(a, b);
    const auto [entry, added] = legs_.try_emplace({from, to});
    TourLeg& leg = entry->second;
    if (!added) return leg;
    try {
      leg.plan = planner_(from, to);
    } catch (const NoAnswer& error) {
      leg.failure = error.what();
    }
    return leg;
  }

  // Infinite if a leg has no plan.
  double length(const StopOrder& order) {
    double total = 0;
    for (std::size_t i = 1; i < order.size(); ++i) {
      const std::optional<Plan>& plan = between(order[i - 1], order[i]).plan;
      if (!plan) return kDoubleInfinity;
      total += plan->length;
    }
    return total;
  }

 private:
  Planner planner_;
  std::map<std::pair<std::size_t, std::size_t>, TourLeg> legs_;
};

// Three changes to the stretch from `first` to before `end`: reversed (2-opt), with its first stop moved to its end,
// and with its last stop moved to its front (both Or-opt).
std::array<StopOrder, 3> rearrangements(const StopOrder& order, std::ptrdiff_t first, std::ptrdiff_t end) {
  StopOrder reversed = order;
  std::reverse(reversed.begin() + first, reversed.begin() + end);
  StopOrder first_delayed = order;
  std::rotate(first_delayed.begin() + first, first_delayed.begin() + first + 1, first_delayed.begin() + end);
  StopOrder last_advanced = order;
  std::rotate(last_advanced.begin() + first, last_advanced.begin() + end - 1, last_advanced.begin() + end);
  return {std::move(reversed), std::move(first_delayed), std::move(last_advanced)};
}

// Local search, until no rearrangement is shorter. The start stays first.
StopOrder shortened(StopOrder order, TourLegs& legs) {
  double shortest = legs.length(order);
  bool improved = true;
  while (improved) {
    stop_if_cancelled();
    improved = false;
    for (std::ptrdiff_t first = 1; first < std::ssize(order); ++first) {
      for (std::ptrdiff_t end = first + 2; end <= std::ssize(order); ++end) {
        for (const StopOrder& other : rearrangements(order, first, end)) {
          const double length = legs.length(other);
          if (length >= shortest - kLeastShortening) continue;
          shortest = length;
          order = other;
          improved = true;
        }
      }
    }
  }
  return order;
}

// The most important first, and of equals the nearest to the start.
StopOrder stops_by_priority(const std::vector<PointOfReference>& points, const Vec2& start) {
  const auto rank = [&](std::size_t stop) {
    const PointOfReference& point = points[stop - 1];
    return std::pair(-point.priority, (point.position - start).norm());
  };
  StopOrder stops(points.size());
  std::iota(stops.begin(), stops.end(), 1);
  std::stable_sort(stops.begin(), stops.end(), [&](std::size_t a, std::size_t b) { return rank(a) < rank(b); });
  return stops;
}

void append_leg(Plan& whole, const Plan& leg) {
  if (whole.path.empty()) {
    whole = leg;
    return;
  }
  const std::vector<Vec2>& corners = leg.segments.corners;
  for (std::size_t i = 1; i < corners.size(); ++i) whole.segments.add(corners[i], leg.segments.is_backward(i - 1));
  whole.motions.insert(whole.motions.end(), leg.motions.begin(), leg.motions.end());
  whole.path.insert(whole.path.end(), leg.path.begin(), leg.path.end());
  whole.length += leg.length;
  whole.cost += leg.cost;
  whole.unseen_length += leg.unseen_length;
}

// Plans each leg from the heading at which the one before it ends and with the tether that is left.
void drive_in_order(const DriveSpace& space, Endpoint from, const std::vector<PointOfReference>& points,
                    const PlanOptions& options, Tour& tour) {
  for (const PointOfReference& point : points) {
    PlanOptions for_leg = options;
    for_leg.max_length -= tour.plan.length;
    try {
      const Plan leg = plan_path(space, from, {point.position, {}}, for_leg);
      append_leg(tour.plan, leg);
      from = {point.position, leg.start.heading};
      for (const Motion& motion : leg.motions) *from.heading += motion.turn;
      tour.visits.push_back({point.name, tour.plan.segments.corners.size() - 1, point.comment});
    } catch (const NoAnswer& error) {
      tour.unreached[point.name] =
          (tour.visits.empty() ? "" : "after the points before it, ") + std::string(error.what());
    }
  }
}

}  // namespace

Tour plan_tour(const DriveSpace& space, const Endpoint& start, const std::vector<PointOfReference>& points,
               const PlanOptions& options) {
  const auto endpoint = [&](std::size_t stop) { return stop == 0 ? start : Endpoint{points[stop - 1].position, {}}; };
  TourLegs legs(
      [&](std::size_t from, std::size_t to) { return plan_path(space, endpoint(from), endpoint(to), options); });

  Tour tour;
  StopOrder order = {0};
  for (const std::size_t stop : stops_by_priority(points, start.position)) {
    const std::string& name = points[stop - 1].name;
    const TourLeg& direct = legs.between(0, stop);
    if (!direct.plan) {
      tour.unreached[name] = direct.failure;
      continue;
    }
    StopOrder with_stop = order;
    with_stop.push_back(stop);
    with_stop = shortened(with_stop, legs);
    const double length = legs.length(with_stop);
    if (std::isfinite(length) && length <= options.max_length) {
      order = with_stop;
    } else {
      tour.unreached[name] =
          fmt::format("with the points before it in priority it needs {:.2f} m of tether, and {:.2f} m are left",
                      length, options.max_length);
    }
  }

  std::vector<PointOfReference> in_order;
  for (std::size_t i = 1; i < order.size(); ++i) in_order.push_back(points[order[i] - 1]);
  drive_in_order(space, start, in_order, options, tour);
  return tour;
}

Tour plan_in_order(const DriveSpace& space, const Endpoint& start, const std::vector<PointOfReference>& points,
                   const PlanOptions& options) {
  Tour tour;
  drive_in_order(space, start, points, options, tour);
  return tour;
}

}  // namespace shadowline
