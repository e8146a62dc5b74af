#include "traverse/place_stops.h"

#include <numeric>

#include "core/error.h"
#include "traverse/odometry.h"
#include "traverse/pose_equations.h"
#include "traverse/registration.h"

namespace shadowline {
namespace {

// Two stops to register, and where the second is expected in the first one's frame.
struct LinkCandidate {
  int from = 0;
  int to = 0;
  std::optional<Pose> guess;
};

// The traverse as far as it is known.
class Placer {
 public:
  Placer(const std::vector<StopInput>& stops, const Progress& progress)
      : stops_(stops), progress_(progress), models_(stops.size()), graph_(odometry_graph(stops)) {
    parallel_for(
        count(), [&](int stop) { models_[stop] = std::make_unique<StopModel>(stops[stop]); }, progress_in_pass(0));
  }

  std::vector<LinkCandidate> consecutive_stops() const {
    std::vector<LinkCandidate> candidates;
    for (int to = 1; to < count(); ++to) {
      LinkCandidate& candidate = candidates.emplace_back(LinkCandidate{to - 1, to});
      if (has_odometry(stops_, to - 1, to)) {
        candidate.guess = Pose{.translation = stops_[to].stated.translation - stops_[to - 1].stated.translation};
      }
    }
    return candidates;
  }

  // For each stop, the earlier ones that saw the most of its ground, but for the one just before it. The recent ones
  // and the others each get a quota, or the recent ones would crowd out every loop closure.
  std::vector<LinkCandidate> near_stops() const {
    constexpr int kRecentStops = 5;
    constexpr int kQuota = 2;
    const std::vector<int> groups = tied_groups();
    std::vector<LinkCandidate> candidates;
    for (int to = 2; to < count(); ++to) {
      int recent = 0;
      int older = 0;
      for (const auto& [separation, from] : overlapping_before(to)) {
        int& taken = to - from > kRecentStops ? older : recent;
        if (taken == kQuota) continue;
        ++taken;
        LinkCandidate& candidate = candidates.emplace_back(LinkCandidate{from, to});
        if (groups[from] == groups[to] || has_odometry(stops_, from, to)) {
          candidate.guess = solved_.poses[from].inverse() * solved_.poses[to];
        }
      }
    }
    return candidates;
  }

  void link_and_solve(const std::vector<LinkCandidate>& candidates, int pass) {
    const auto register_candidate = [&](int index) {
      const LinkCandidate& candidate = candidates[index];
      const auto found = register_stops(*models_[candidate.from], *models_[candidate.to], candidate.guess);
      return [this, candidate, found] {
        if (found) add_link(candidate, *found);
      };
    };
    parallel_in_order(static_cast<int>(candidates.size()), register_candidate, progress_in_pass(pass));
    solved_ = solve_pose_graph(graph_);
  }

  // Estimates the range biases from the links that hold, corrects all links for them, and solves again.
  void correct_for_biases() {
    // In the priors' variances. Neither bias is quite the same all along a traverse, nor has it exactly its model's
    // shape.
    constexpr double kLeastVariance = 0.09;
    Mat2 information = Mat2::Identity();
    Vec2 weighted_values = Vec2::Zero();
    for (std::size_t index = 0; index < biases_.size(); ++index) {
      if (!solved_.is_used[index]) continue;
      information += biases_[index].information;
      weighted_values += biases_[index].weighted_values;
    }
    const auto corrected = [&](PoseGraph graph, const Vec2& biases) {
      for (std::size_t index = 0; index < biases_.size(); ++index) {
        graph.links[index].measured = stepped(graph.links[index].measured, biases_[index].pose_per_bias * biases);
      }
      return graph;
    };
    graph_ = corrected(graph_, information.inverse() * weighted_values);
    solved_ = solve_pose_graph(graph_);
    const Mat2 spread = (information.inverse() + kLeastVariance * Mat2::Identity()).llt().matrixL();
    for (const int bias : {kGrazingBias, kParallaxBias}) {
      poses_at_bias_sigmas_[bias] = solve_pose_graph(corrected(graph_, spread.col(bias))).poses;
    }
  }

  Placing result() const {
    Placing placing{.links = links_};
    const std::vector<int> groups = tied_groups();
    const GraphCovariances covariances = pose_covariances(graph_, solved_);
    for (int stop = 0; stop < count(); ++stop) placing.stops.push_back(placed_stop(stop, groups[stop], covariances));
    for (std::size_t index = 0; index < links_.size(); ++index) {
      const PoseEdge& edge = graph_.links[index];
      StopLink& link = placing.links[index];
      link.error = inverse_where_known(edge.information) * edge.information * edge_error(edge, solved_.poses);
      link.error_in_sigmas = edge_sigmas(edge, solved_.poses);
      link.is_used = solved_.is_used[index];
    }
    return placing;
  }

 private:
  int count() const { return static_cast<int>(stops_.size()); }

  // Reports one of three passes, which are modelling the stops and the two of linking them.
  Progress progress_in_pass(std::size_t pass) const {
    constexpr std::size_t kPasses = 3;
    return [this, pass](std::size_t done, std::size_t total) {
      if (progress_) progress_(pass * total + done, kPasses * total);
    };
  }

  void add_link(const LinkCandidate& candidate, const Registration& found) {
    const int free_directions = Vec6::SizeAtCompileTime - constrained_directions(found.information);
    // With nothing to hold the free directions, the stop could be anywhere along them.
    if (free_directions > 0 && !candidate.guess) return;
    // The graph takes links as independent, but those of one stop share its errors. On simulated traverses this factor
    // on their variances makes up for it.
    constexpr double kSharedErrorFactor = 2;
    graph_.links.push_back({candidate.from, candidate.to, found.a_from_b, found.information / kSharedErrorFactor});
    biases_.push_back(found.bias);
    links_.push_back({.from = candidate.from,
                      .to = candidate.to,
                      .surface_pairs = found.surface_pairs,
                      .image_pairs = found.image_pairs,
                      .free_directions = free_directions});
  }

  // The stops two or more before `to` that saw some of its ground, by the distance between the two seen discs as a
  // share of that at which they would only touch.
  std::multimap<double, int> overlapping_before(int to) const {
    // Discs that are further apart share only the rims, which both stops saw poorly.
    constexpr double kMostSeparation = 0.65;
    const auto centre = [&](int stop) -> Vec2 {
      const Vec2& seen = models_[stop]->seen_centre();
      return (solved_.poses[stop] * Vec3(seen.x(), seen.y(), 0)).head<2>();
    };
    std::multimap<double, int> overlapping;
    for (int from = 0; from + 1 < to; ++from) {
      const double separation =
          (centre(from) - centre(to)).norm() / (models_[from]->seen_radius() + models_[to]->seen_radius());
      if (separation < kMostSeparation) overlapping.emplace(separation, from);
    }
    return overlapping;
  }

  // For each stop, as `PlacedStop::group`.
  std::vector<int> tied_groups() const {
    std::vector<int> groups(count());
    std::iota(groups.begin(), groups.end(), 0);
    for (std::size_t index = 0; index < links_.size(); ++index) {
      if (!solved_.is_used[index]) continue;
      const auto [kept, merged] = std::minmax({groups[links_[index].from], groups[links_[index].to]});
      std::ranges::replace(groups, merged, kept);
    }
    return groups;
  }

  // What all links share, so that the graph cannot average it away: the range biases, and how the views are
  // turned against the vehicle, at this stop and at the first.
  Mat6 shared_covariance(int stop) const {
    const Vec3 way = solved_.poses[stop].translation - solved_.poses[0].translation;
    // Views that are turned at the first stop turn the whole traverse about it. Those at this stop turn it back.
    const Mat3 first_turns = stops_[0].stated.rotation * stops_[0].mounting_sigmas.asDiagonal();
    Eigen::Matrix<double, 6, 3> by_first;
    by_first << -cross_matrix(way) * first_turns, first_turns;
    Eigen::Matrix<double, 6, 3> by_own;
    by_own << Mat3::Zero(),
        -solved_.poses[stop].rotation * stops_[stop].stated.rotation * stops_[stop].mounting_sigmas.asDiagonal();
    Mat6 covariance = by_first * by_first.transpose() + by_own * by_own.transpose();
    // With one head the two errors are the same, and partly cancel.
    if (stops_[stop].has_first_head) covariance += by_first * by_own.transpose() + by_own * by_first.transpose();
    for (const std::vector<Pose>& poses : poses_at_bias_sigmas_) {
      const Vec6 shift = step_between(solved_.poses[stop], poses[stop]);
      covariance += shift * shift.transpose();
    }
    return covariance;
  }

  PlacedStop placed_stop(int stop, int group, const GraphCovariances& covariances) const {
    const StopInput& input = stops_[stop];
    PlacedStop placed{.name = input.name,
                      .stated = input.stated,
                      .solved = input.stated,
                      .local_covariance = covariances.local[stop],
                      .group = group,
                      .is_located = group == 0 || stops_[group].odometry.has_position};
    if (stop == 0) return placed;
    placed.odometry_sigmas = edge_sigmas(graph_.odometry[stop - 1], solved_.poses);
    placed.tilt_sigmas = angle_between(solved_.poses[stop].rotation.col(2), Vec3::UnitZ()) / graph_.tilt_sigmas[stop];
    const Pose stop_from_vehicle{.rotation = input.stated.rotation};
    if (stop != group) {
      const Pose group_as_stated{.translation = stops_[group].stated.translation};
      placed.solved = group_as_stated * solved_.poses[group].inverse() * solved_.poses[stop] * stop_from_vehicle;
    }
    // A group that stays at its odometry goes without the corrections of the stops before it, and is that much off too.
    const Vec6 forgone = step_between(solved_.poses[stop] * stop_from_vehicle, placed.solved);
    placed.covariance = covariances.against_first[stop] + shared_covariance(stop) + forgone * forgone.transpose();
    return placed;
  }

  const std::vector<StopInput>& stops_;
  const Progress& progress_;
  std::vector<std::unique_ptr<StopModel>> models_;
  PoseGraph graph_;
  // Both in the order of the graph's links.
  std::vector<StopLink> links_;
  std::vector<BiasEvidence> biases_;
  SolvedGraph solved_;
  // The solutions for two independent errors of the range biases, each of one standard deviation.
  std::array<std::vector<Pose>, 2> poses_at_bias_sigmas_;
};

}  // namespace

Placing place_stops(const std::vector<StopInput>& stops, const Progress& progress) {
  ensure(!stops.empty(), "a traverse has a stop");
  Placer placer(stops, progress);
  placer.link_and_solve(placer.consecutive_stops(), /*pass=*/1);
  placer.link_and_solve(placer.near_stops(), /*pass=*/2);
  placer.correct_for_biases();
  return placer.result();
}

}  // namespace shadowline
