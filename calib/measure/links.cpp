#include "calib/measure/links.h"

#include <set>

#include "calib/matching/patch.h"
#include "calib/measure/link_end.h"
#include "calib/measure/stereo_pair.h"
#include "core/least_squares.h"

namespace shadowline {
namespace {

constexpr int kNeighbours = 5;
// So many points are searched for widely; they tell where to look for the rest.
constexpr std::size_t kScouts = 20;
constexpr int kFewestSightings = 5;

// A point as a direction and 1 / distance from the first view's left camera, which holds for far ones too.
struct Landmark {
  int track = 0;
  Vec3 bearing;
  double inverse_range = 0;

  Vec3 seen_from(const Pose& camera_from_left) const {
    return (camera_from_left.rotation * bearing + inverse_range * camera_from_left.translation).normalized();
  }
};

struct Found {
  Landmark landmark;
  Sighting sighting;
};

std::vector<Landmark> landmarks_of(const LinkedView& view) {
  const Pose rig = view.cameras.left_from_right();
  std::vector<Landmark> landmarks;
  for (const Track& track : view.tracks) {
    landmarks.push_back({static_cast<int>(landmarks.size()), track[kLeft].bearing, inverse_range(track, rig)});
  }
  return landmarks;
}

// The other view's two cameras.
class Target {
 public:
  explicit Target(const StereoCameras& cameras)
      : fields_{Field(cameras[kLeft].lens), Field(cameras[kRight].lens)},
        eye_from_left_{Pose(), cameras.left_from_right().inverse()} {}

  const Field& field(int eye) const { return fields_[eye]; }
  Pose eye_from(int eye, const Pose& left_from_other) const { return eye_from_left_[eye] * left_from_other; }
  bool sees(const Landmark& landmark, int eye, const Pose& left_from_other, double margin) const {
    const auto pixel = fields_[eye].project(landmark.seen_from(eye_from(eye, left_from_other)));
    return pixel && fields_[eye].lens().contains(*pixel, margin);
  }
  double error(const Found& found, const Pose& left_from_other) const {
    return (found.landmark.seen_from(eye_from(found.sighting.eye, left_from_other)) - found.sighting.bearing).norm();
  }

 private:
  std::array<Field, 2> fields_;
  std::array<Pose, 2> eye_from_left_;
};

Pose stated_motion(const LinkedView& from, const LinkedView& to) {
  return to.cameras[kLeft].map_from_camera.inverse() * from.cameras[kLeft].map_from_camera;
}

// Corrects `stated` by the rotation that most scouts agree on. Two scouts fix one, and all pairs are tried.
std::optional<Pose> consensus_rotation(const std::vector<Found>& scouts, const Target& target, const Pose& stated,
                                       double tolerance, double threshold) {
  std::vector<Mat3> correlations;
  for (const Found& scout : scouts) {
    const Mat3 left_from_eye = target.eye_from(scout.sighting.eye, {}).rotation.transpose();
    correlations.emplace_back(
        left_from_eye * scout.sighting.bearing *
        (left_from_eye * scout.landmark.seen_from(target.eye_from(scout.sighting.eye, stated))).transpose());
  }
  std::optional<Pose> best;
  std::size_t most = 3;
  for (std::size_t i = 0; i < scouts.size() && most < scouts.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const Mat3 turn = nearest_rotation(correlations[i] + correlations[j]);
      if (vector_from_rotation(turn).norm() > 2 * tolerance) continue;
      const Pose tried = Pose{turn, Vec3::Zero()} * stated;
      const std::size_t agreeing = std::count_if(
          scouts.begin(), scouts.end(), [&](const Found& scout) { return target.error(scout, tried) < threshold; });
      if (agreeing <= most) continue;
      most = agreeing;
      best = tried;
    }
  }
  return best;
}

// Aligns the points that both views triangulate, as tilt neighbours have them; near ones count most.
std::optional<Pose> align_points(const std::vector<Found>& found, const Pose& rig, double focal_length) {
  std::vector<std::array<Vec3, 2>> points;
  std::array<Vec3, 2> means = {Vec3::Zero(), Vec3::Zero()};
  double total = 0;
  const auto weight = [](const std::array<Vec3, 2>& point) { return 1 / square(point[0].squaredNorm()); };
  for (std::size_t i = 0; i + 1 < found.size(); ++i) {
    const Track track = {found[i].sighting, found[i + 1].sighting};
    if (found[i].landmark.track != found[i + 1].landmark.track || !fits_rig(track, rig, focal_length)) continue;
    const double first = found[i].landmark.inverse_range, second = inverse_range(track, rig);
    if (first <= 0 || std::abs(second / first - 1) > 0.2) continue;
    points.push_back({found[i].landmark.bearing / first, track[kLeft].bearing / second});
    for (const int side : {0, 1}) means[side] += weight(points.back()) * points.back()[side];
    total += weight(points.back());
  }
  if (points.size() < 12) return {};
  Mat3 correlation = Mat3::Zero();
  for (const auto& point : points) {
    correlation += weight(point) * (point[1] - means[1] / total) * (point[0] - means[0] / total).transpose();
  }
  const Mat3 rotation = nearest_rotation(correlation);
  return Pose{rotation, (means[1] - rotation * means[0]) / total};
}

// Pose from the bearings of known points, which is all that pan neighbours of a toed-in head offer. A narrow strip
// confuses turning with shifting, so the shift is held loosely to the stated one.
Pose fit_pose(const std::vector<Found>& found, const Target& target, const Pose& start, const Vec3& stated_shift,
              double threshold) {
  const auto moved = [&](const double* change) {
    return Pose{rotation_from_vector(Vec3(change)), Vec3(change + 3)} * start;
  };
  const std::size_t stride = found.size() / 60 + 1, count = found.size() / stride;
  const Eigen::VectorXd change =
      minimise(6, 3 * static_cast<int>(count) + 3, [&](const double* parameters, double* residuals) {
        const Pose pose = moved(parameters);
        const std::array eyes = {pose, target.eye_from(kRight, pose)};
        for (std::size_t i = 0; i < count; ++i) {
          const auto& [landmark, sighting] = found[i * stride];
          const Vec3 error = (landmark.seen_from(eyes[sighting.eye]) - sighting.bearing) / threshold;
          Vec3::Map(residuals + 3 * i) = error / std::sqrt(1 + error.squaredNorm());
        }
        Vec3::Map(residuals + 3 * count) = (pose.translation - stated_shift) / 0.1;
      });
  return moved(change.data());
}

void match_ends(Link& link, const LinkEnd& first, const LinkEnd& second, const Vec3& up, double tolerance) {
  const LinkedView& from = first.view;
  const LinkedView& to = second.view;
  const Target target(to.cameras);
  const Pose stated = stated_motion(from, to);
  const double focal_length = to.cameras[kLeft].lens.focal_length();
  const Vec3 normal = from.cameras[kLeft].map_from_camera.rotation.transpose() * up;
  const auto look_for = [&](const Landmark& landmark, int eye, const Pose& motion, double radius,
                            std::vector<Found>& found) {
    // Level ground through the point, or where the line of sight grazes that, a wall facing the camera.
    const Vec3 facing = normal.dot(landmark.bearing) < -0.03 ? normal : landmark.bearing;
    const Plane surface{facing, facing.dot(landmark.bearing) / std::max(landmark.inverse_range, 1e-9)};
    const Vec2& pixel = from.tracks[landmark.track][kLeft].pixel;
    const auto warp =
        predict_warp(from.cameras[kLeft].lens, target.field(eye), target.eye_from(eye, motion), pixel, surface);
    if (!warp) return;
    const auto match = find_patch(first.frames[kLeft], second.frames[eye], pixel, *warp,
                                  {warp->centre.array() - radius, warp->centre.array() + radius});
    const auto ray = match ? to.cameras[eye].lens.unproject(match->pixel) : std::nullopt;
    if (ray) found.push_back({landmark, {link.to, eye, match->pixel, match->covariance / 2, ray->direction}});
  };

  const std::vector<Landmark> landmarks = landmarks_of(from);
  std::vector<std::pair<Landmark, int>> candidates;
  for (const Landmark& landmark : landmarks) {
    const int eye = target.sees(landmark, kLeft, stated, 2 * kPatchRadius) ? kLeft : kRight;
    if (target.sees(landmark, eye, stated, kPatchRadius)) candidates.emplace_back(landmark, eye);
    if (target.sees(landmark, eye, stated, radians(1.5) * focal_length + kPatchRadius)) ++link.expected;
  }
  const double threshold = 0.005 + 2 / focal_length;
  std::optional<Pose> motion;
  std::vector<Found> found;
  const std::size_t rounds = candidates.size() / kScouts + 1;
  for (std::size_t round = 0; round < std::min<std::size_t>(rounds, 3) && !motion; ++round) {
    for (std::size_t i = round; i < candidates.size(); i += rounds) {
      look_for(candidates[i].first, candidates[i].second, stated, tolerance * focal_length, found);
    }
    motion = consensus_rotation(found, target, stated, tolerance, threshold);
  }
  if (!motion) return;
  motion = fit_pose(found, target, *motion, stated.translation, threshold);

  found.clear();
  for (const Landmark& landmark : landmarks) {
    for (const int eye : {kLeft, kRight}) {
      if (target.sees(landmark, eye, *motion, kPatchRadius)) look_for(landmark, eye, *motion, 3, found);
    }
  }
  if (found.size() < kFewestSightings) return;
  const auto fitting = [&](const Pose& pose) {
    return std::count_if(found.begin(), found.end(),
                         [&](const Found& one) { return target.error(one, pose) * focal_length < 2; });
  };
  const auto aligned = align_points(found, to.cameras.left_from_right(), focal_length);
  if (aligned && fitting(*aligned) >= fitting(*motion)) motion = aligned;
  link.to_from_from = fit_pose(found, target, *motion, stated.translation, 1 / focal_length);
  std::erase_if(found, [&](const Found& one) { return target.error(one, link.to_from_from) * focal_length > 2.5; });
  if (found.size() < kFewestSightings) return;
  for (const Found& one : found) link.sightings.emplace_back(one.landmark.track, one.sighting);
}

}  // namespace

std::vector<Link> choose_links(const std::vector<LinkedView>& views) {
  std::vector<Target> targets;
  targets.reserve(views.size());
  for (const LinkedView& view : views) targets.emplace_back(view.cameras);
  const auto middle = [&](int view) -> Vec3 {
    return views[view].cameras[kLeft].map_from_camera.rotation * targets[view].field(kLeft).middle();
  };
  std::set<std::pair<int, int>> chosen;
  for (int from = 0; from < std::ssize(views); ++from) {
    std::multimap<double, int> nearest;
    for (int to = 0; to < std::ssize(views); ++to) {
      const double apart = angle_between(middle(from), middle(to));
      if (to != from && apart < targets[from].field(kLeft).reach() + targets[to].field(kLeft).reach() + 0.1) {
        nearest.emplace(apart, to);
      }
    }
    // Its own ring and the others each get a share, or a dense ring would use up all the links.
    std::array<int, 2> room = {2, kNeighbours - 2};
    const std::vector<Landmark> landmarks = landmarks_of(views[from]);
    for (const auto& [apart, to] : nearest) {
      int& places = room[std::abs(views[from].tilt - views[to].tilt) < radians(3) ? 0 : 1];
      if (places == 0) continue;
      const Pose motion = stated_motion(views[from], views[to]);
      const Target& target = targets[to];
      const auto shared = std::count_if(landmarks.begin(), landmarks.end(), [&](const Landmark& landmark) {
        return target.sees(landmark, kLeft, motion, 0) || target.sees(landmark, kRight, motion, 0);
      });
      if (shared < kFewestSightings) continue;
      --places;
      chosen.insert({{from, to}, {to, from}});
    }
  }
  std::vector<Link> links;
  links.reserve(chosen.size());
  for (const auto& [from, to] : chosen) links.push_back({.from = from, .to = to});
  std::stable_sort(links.begin(), links.end(), [&](const Link& a, const Link& b) {
    return wrap_angle(views[a.from].pan) < wrap_angle(views[b.from].pan);
  });
  return links;
}

void measure_link(Link& link, const std::vector<LinkedView>& views, const Vec3& up, double tolerance,
                  ViewStore& store) {
  const auto from_frames = store.get(link.from);
  const auto to_frames = store.get(link.to);
  if (!from_frames || !to_frames) return;
  LinkEnd from{views[link.from], *from_frames};
  LinkEnd to{{views[link.to].cameras}, *to_frames};
  const double coarser = std::min(from.focal_length(), to.focal_length());
  reduce_to(from, coarser);
  reduce_to(to, coarser);
  match_ends(link, from, to, up, tolerance);
  for (auto& [track, sighting] : link.sightings) {
    sighting.pixel *= to.reduction;
    sighting.covariance *= square(to.reduction);
  }
}

}  // namespace shadowline
