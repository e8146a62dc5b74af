#pragma once

#include "calib/measure/landmarks.h"

// Three estimators of a link's motion from its matches. All thresholds and tolerances are in radians.
namespace shadowline {

// Corrects `stated` by the rotation under which most matches are within `threshold`. Two matches fix one, and all pairs
// are tried. `tolerance` is how wrong `stated` may be. Empty if too few agree.
std::optional<Pose> consensus_rotation(const std::vector<LandmarkMatch>& matches, const TargetView& target,
                                       const Pose& stated, double tolerance, double threshold);

// Aligns in 3D the points that both views triangulate, as tilt neighbours have them. A landmark's right match must
// follow its left one. Empty if there are too few such points.
std::optional<Pose> align_points(const std::vector<LandmarkMatch>& matches, const Pose& target_left_from_right,
                                 double focal_length);

// Refines `start` on the bearings of the landmarks, which is all that pan neighbours of a toed-in head offer. Errors
// beyond `threshold` count as outliers. It stays `start` if the solver fails.
Pose fit_motion(const std::vector<LandmarkMatch>& matches, const TargetView& target, const Pose& start,
                const Vec3& stated_shift, double threshold);

}  // namespace shadowline
