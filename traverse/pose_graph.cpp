#include "traverse/pose_graph.h"

#include <ceres/ceres.h>
#include <ceres/rotation.h>

#include <Eigen/SparseCholesky>

#include "core/error.h"
#include "traverse/pose_equations.h"

namespace shadowline {
namespace {

constexpr int kPoseSize = Vec6::SizeAtCompileTime;
// In standard deviations. Six normal errors seldom pass the first, where the robust loss starts to level off. A link
// that is off by the second is false, even if its covariance is a few times too small.
constexpr double kRobustSigmas = 5;
constexpr double kFalseSigmas = 15;

template <typename T>
using Matrix3 = Eigen::Matrix<T, 3, 3>;
template <typename T>
using Vector3 = Eigen::Matrix<T, 3, 1>;

// The unknowns are a step from each stop's pose at the start of a solve.
template <typename T>
Matrix3<T> stepped_rotation(const Pose& start, const T* step) {
  Matrix3<T> turn;
  ceres::AngleAxisToRotationMatrix(step + 3, turn.data());
  return turn * start.rotation.cast<T>();
}

struct EdgeCost {
  Pose from;
  Pose to;
  Pose measured;
  // Its square is the information.
  Mat6 whiten;
  bool is_along_map = false;

  template <typename T>
  bool operator()(const T* from_step, const T* to_step, T* residuals) const {
    const Matrix3<T> from_from_map = stepped_rotation(from, from_step).transpose();
    const Vector3<T> apart =
        (to.translation - from.translation).cast<T>() + Vector3<T>::Map(to_step) - Vector3<T>::Map(from_step);
    const Matrix3<T> turn = from_from_map * stepped_rotation(to, to_step) * measured.rotation.transpose().cast<T>();
    Eigen::Matrix<T, kPoseSize, 1> error;
    error.template head<3>() =
        (is_along_map ? apart : Vector3<T>(from_from_map * apart)) - measured.translation.cast<T>();
    ceres::RotationMatrixToAngleAxis(turn.data(), error.data() + 3);
    Eigen::Matrix<T, kPoseSize, 1>::Map(residuals) = whiten.cast<T>() * error;
    return true;
  }
};

struct TiltCost {
  Pose start;
  double sigma = 0;

  template <typename T>
  bool operator()(const T* step, T* residuals) const {
    const Matrix3<T> rotation = stepped_rotation(start, step);
    residuals[0] = rotation(0, 2) / sigma;
    residuals[1] = rotation(1, 2) / sigma;
    return true;
  }
};

Mat6 root_of_information(const Mat6& information) {
  const Eigen::SelfAdjointEigenSolver<Mat6> axes(information);
  return axes.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal() * axes.eigenvectors().transpose();
}

// The graph as a problem for Ceres, about these poses.
class GraphProblem {
 public:
  // The links' loss levels off at `link_sigmas`.
  GraphProblem(const PoseGraph& graph, std::vector<Pose> poses, double link_sigmas)
      : poses_(std::move(poses)), steps_(poses_.size(), Vec6::Zero()) {
    for (Vec6& step : steps_) problem_.AddParameterBlock(step.data(), kPoseSize);
    problem_.SetParameterBlockConstant(steps_[0].data());
    for (const PoseEdge& edge : graph.odometry) add_edge(edge, kRobustSigmas);
    for (const PoseEdge& edge : graph.links) add_edge(edge, link_sigmas);
    for (std::size_t stop = 1; stop < poses_.size(); ++stop) {
      if (std::isinf(graph.tilt_sigmas[stop])) continue;
      auto* cost =
          new ceres::AutoDiffCostFunction<TiltCost, 2, kPoseSize>(new TiltCost{poses_[stop], graph.tilt_sigmas[stop]});
      problem_.AddResidualBlock(cost, new ceres::CauchyLoss(kRobustSigmas), steps_[stop].data());
    }
  }

  std::vector<Pose> solve() {
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
    options.logging_type = ceres::SILENT;
    // As good as undamped: damping would stall the directions that only odometry holds.
    options.initial_trust_region_radius = 1e12;
    options.function_tolerance = 1e-10;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem_, &summary);
    if (!summary.IsSolutionUsable()) throw NoAnswer("the stops cannot be placed: {}", summary.message);
    std::vector<Pose> solved(poses_.size());
    std::ranges::transform(poses_, steps_, solved.begin(), stepped);
    return solved;
  }

  // Of the steps of all stops but the first.
  Eigen::SparseMatrix<double> information() {
    ceres::Problem::EvaluateOptions options;
    for (std::size_t stop = 1; stop < steps_.size(); ++stop) options.parameter_blocks.push_back(steps_[stop].data());
    ceres::CRSMatrix slopes;
    ensure(problem_.Evaluate(options, nullptr, nullptr, nullptr, &slopes), "a solved pose graph can be evaluated");
    const Eigen::Map<Eigen::SparseMatrix<double, Eigen::RowMajor>> jacobian(
        slopes.num_rows, slopes.num_cols, std::ssize(slopes.values), slopes.rows.data(), slopes.cols.data(),
        slopes.values.data());
    return jacobian.transpose() * jacobian;
  }

 private:
  void add_edge(const PoseEdge& edge, double robust_sigmas) {
    auto* cost = new ceres::AutoDiffCostFunction<EdgeCost, kPoseSize, kPoseSize, kPoseSize>(new EdgeCost{
        poses_[edge.from], poses_[edge.to], edge.measured, root_of_information(edge.information), edge.is_along_map});
    problem_.AddResidualBlock(cost, new ceres::CauchyLoss(robust_sigmas), steps_[edge.from].data(),
                              steps_[edge.to].data());
  }

  std::vector<Pose> poses_;
  std::vector<Vec6> steps_;
  ceres::Problem problem_;
};

// Each stop from the latest one before it that it is linked to, or else by odometry.
std::vector<Pose> chained_poses(const PoseGraph& graph) {
  std::vector<const PoseEdge*> chosen;
  chosen.reserve(graph.odometry.size());
  for (const PoseEdge& edge : graph.odometry) chosen.push_back(&edge);
  std::vector<int> latest(chosen.size(), -1);
  for (const PoseEdge& link : graph.links) {
    if (link.from < latest[link.to - 1]) continue;
    latest[link.to - 1] = link.from;
    chosen[link.to - 1] = &link;
  }
  std::vector<Pose> poses = {graph.first};
  for (const PoseEdge* edge : chosen) {
    Pose pose = poses[edge->from] * edge->measured;
    if (edge->is_along_map) pose.translation = poses[edge->from].translation + edge->measured.translation;
    poses.push_back(pose);
  }
  return poses;
}

// Graduated non-convexity: from a loss that takes every link as true, to one that gives up those that disagree.
std::vector<Pose> solve_by_narrowing_loss(const PoseGraph& graph, std::vector<Pose> poses) {
  constexpr double kNarrowing = 3;
  double scale = 0;
  for (const PoseEdge& link : graph.links) scale = std::max(scale, edge_sigmas(link, poses));
  while (scale > kRobustSigmas) {
    poses = GraphProblem(graph, poses, scale).solve();
    scale /= kNarrowing;
  }
  return GraphProblem(graph, poses, kRobustSigmas).solve();
}

// Every false edge costs the same, so fewer of them win, and among equally many the odometry decides.
double cost_with_switches(const PoseGraph& graph, const std::vector<Pose>& poses) {
  double cost = 0;
  for (const std::vector<PoseEdge>* edges : {&graph.odometry, &graph.links}) {
    for (const PoseEdge& edge : *edges) cost += square(std::min(edge_sigmas(edge, poses), kFalseSigmas));
  }
  return cost;
}

PoseGraph with_used_links(const PoseGraph& graph, const std::vector<bool>& is_used) {
  PoseGraph trusted = graph;
  trusted.links.clear();
  for (std::size_t index = 0; index < is_used.size(); ++index) {
    if (is_used[index]) trusted.links.push_back(graph.links[index]);
  }
  return trusted;
}

}  // namespace

Vec6 edge_error(const PoseEdge& edge, const std::vector<Pose>& poses) {
  Pose solved = poses[edge.from].inverse() * poses[edge.to];
  if (edge.is_along_map) solved.translation = poses[edge.to].translation - poses[edge.from].translation;
  return step_between(edge.measured, solved);
}

double edge_sigmas(const PoseEdge& edge, const std::vector<Pose>& poses) {
  const Vec6 error = edge_error(edge, poses);
  return std::sqrt(std::max(error.dot(edge.information * error), 0.0));
}

SolvedGraph solve_pose_graph(const PoseGraph& graph) {
  ensure(graph.tilt_sigmas.size() == graph.odometry.size() + 1, "each stop but the first has an edge of odometry");
  SolvedGraph solved{.poses = chained_poses(graph)};
  if (graph.odometry.empty()) return solved;

  // Starting from the chain withstands any false loop closure, but believes a false link of the chain itself.
  // Narrowing the loss lets the majority decide on that. The better of the two counts.
  const std::vector<Pose> narrowed = solve_by_narrowing_loss(graph, solved.poses);
  solved.poses = GraphProblem(graph, solved.poses, kRobustSigmas).solve();
  if (cost_with_switches(graph, narrowed) < cost_with_switches(graph, solved.poses)) solved.poses = narrowed;

  for (const PoseEdge& link : graph.links) solved.is_used.push_back(edge_sigmas(link, solved.poses) < kFalseSigmas);
  solved.poses = GraphProblem(with_used_links(graph, solved.is_used), solved.poses, kRobustSigmas).solve();
  return solved;
}

GraphCovariances pose_covariances(const PoseGraph& graph, const SolvedGraph& solved) {
  GraphCovariances covariances{.against_first = {Mat6::Zero()}, .local = {Mat6::Zero()}};
  if (graph.odometry.empty()) return covariances;
  const Eigen::SparseMatrix<double> information =
      GraphProblem(with_used_links(graph, solved.is_used), solved.poses, kRobustSigmas).information();
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factor(information);
  if (factor.info() != Eigen::Success) throw NoAnswer("the stops cannot be placed: their poses have no covariance");
  for (Eigen::Index first = 0; first < information.rows(); first += kPoseSize) {
    Eigen::MatrixXd own = Eigen::MatrixXd::Zero(information.rows(), kPoseSize);
    own.middleRows<kPoseSize>(first).setIdentity();
    const Mat6 covariance = Eigen::MatrixXd(factor.solve(own)).middleRows<kPoseSize>(first);
    covariances.against_first.emplace_back((covariance + covariance.transpose()) / 2);
    covariances.local.emplace_back(Mat6(information.block(first, first, kPoseSize, kPoseSize).toDense()).inverse());
  }
  return covariances;
}

}  // namespace shadowline
