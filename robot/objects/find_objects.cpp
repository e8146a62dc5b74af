#include "robot/objects/find_objects.h"

#include "core/call.h"
#include "core/grid.h"
#include "core/types/traverse.h"
#include "robot/objects/shape_fit.h"
#include "robot/objects/votes.h"

namespace shadowline {
namespace {

using CandidateStatus = ObjectCandidate::Status;

// The side of a cube of the object's volume must span this many pixels. In fewer, blur makes all shapes look alike.
constexpr double kResolvingPixels = 11;
// A pose counts as found if its standard deviations are below these: a share of the object's radius, and radians.
constexpr double kMostPositionSigma = 0.15;
constexpr double kMostAngleSigma = radians(5);

double pixels_across(const Solid& solid, const ObjectSighting& sighting) {
  return std::cbrt(solid.volume()) / sighting.pixel_size;
}

// For each object, what one view shows of it.
struct ViewSightings {
  bool is_in_colour = false;
  std::vector<std::vector<ObjectSighting>> sightings;
  std::vector<bool> stands_out;
};

ViewSightings search_view(const ViewSource& source, int stop, int view, const std::vector<ObjectModel>& models) {
  const cv::Mat picture = source.load_picture(view);
  if (picture.channels() != 3) return {};
  const DisparityMap map = source.load_map(view);
  const Vec3 ground_colour = median_colour(picture, known_mask(map.disparity));
  ViewSightings seen{.is_in_colour = true};
  for (const ObjectModel& model : models) {
    const Paint paint(model.colour, ground_colour);
    seen.stands_out.push_back(paint.stands_out());
    for (ObjectSighting& sighting :
         seen.sightings.emplace_back(find_sightings(source.views[view], picture, map, paint, model.solid))) {
      sighting.stop = stop;
      sighting.view = view;
    }
  }
  return seen;
}

std::vector<ViewSightings> search_views(const std::vector<SearchedStop>& stops,
                                        const std::vector<ObjectModel>& models) {
  std::vector<std::pair<int, int>> stops_and_views;
  for (int stop = 0; stop < std::ssize(stops); ++stop) {
    for (int view = 0; view < std::ssize(stops[stop].source.views); ++view) stops_and_views.emplace_back(stop, view);
  }
  std::vector<ViewSightings> seen(stops_and_views.size());
  const auto search = [&](int index) {
    const auto [stop, view] = stops_and_views[index];
    seen[index] = search_view(stops[stop].source, stop, view, models);
  };
  parallel_for(static_cast<int>(seen.size()), search, progress_of("find"));
  return seen;
}

// What the errors of a stop's pose and of a view's calibration do to the pose of something that the view shows.
Mat6 covariance_of_view(const SearchedStop& stop, const ObjectSighting& sighting) {
  const PlacedView& view = stop.source.views[sighting.view];
  Mat6 by_stop = Mat6::Identity();
  by_stop.topRows<3>() = point_by_pose(sighting.position() - stop.origin);
  Mat6 by_view = Mat6::Identity();
  by_view.topRows<3>() = point_by_pose(sighting.range * sighting.ray.direction);
  Vec6 view_sigmas;
  view_sigmas << 0, 0, view.uncertainty.height, view.uncertainty.ray, view.uncertainty.ray,
      std::max(view.uncertainty.ray, view.heading_sigma);
  Mat6 covariance = by_stop * stop.covariance * by_stop.transpose() +
                    by_view * view_sigmas.cwiseAbs2().asDiagonal() * by_view.transpose();
  const Vec3 range_error =
      view.uncertainty.parallax * square(sighting.range) / view.rectification.baseline * sighting.ray.direction;
  covariance.topLeftCorner<3, 3>() += range_error * range_error.transpose();
  return covariance;
}

// In radians, against the view of `first`, which the fit takes as exact.
double relative_pointing_sigma(const std::vector<SearchedStop>& stops, const ObjectSighting& sighting,
                               const ObjectSighting& first) {
  // In pixels: what even a good calibration leaves between two views, and between the eyes of one.
  constexpr double kBetweenViews = 0.1;
  constexpr double kBetweenEyes = 0.02;
  const bool is_first = sighting.stop == first.stop && sighting.view == first.view;
  double variance = square((is_first ? kBetweenEyes : kBetweenViews) * sighting.pixel_size / sighting.range);
  if (sighting.stop == first.stop) return std::sqrt(variance);
  for (const int stop : {sighting.stop, first.stop}) {
    const Vec6 variances = stops[stop].local_covariance.diagonal();
    variance += variances.head<3>().mean() / square(sighting.range) + variances.tail<3>().mean();
  }
  return std::sqrt(variance);
}

// The best resolved of the views at a place.
std::vector<ObjectView> views_to_fit(const std::vector<SearchedStop>& stops, const ObjectModel& model,
                                     const std::vector<ObjectSighting>& sightings) {
  constexpr std::size_t kMostViews = 5;
  // A view whose pixels are this much larger than the first's adds next to nothing.
  constexpr double kCoarsestView = 4;
  // In pixels. A larger shift is not linear.
  constexpr double kMostPointingSigma = 1.5;
  std::vector<ObjectView> views;
  for (const ObjectSighting& sighting : sightings) {
    if (views.size() == kMostViews || sighting.pixel_size > kCoarsestView * sightings[0].pixel_size) continue;
    const double pointing_sigma = relative_pointing_sigma(stops, sighting, sightings[0]);
    if (pointing_sigma * sighting.range > kMostPointingSigma * sighting.pixel_size) continue;
    const ViewSource& source = stops[sighting.stop].source;
    ColourView view{source.views[sighting.view], source.load_map(sighting.view), {source.load_picture(sighting.view)}};
    // Other stops give the range better than their right eyes would.
    const bool adds_range = sighting.stop == sightings[0].stop;
    const cv::Mat right = adds_range ? stops[sighting.stop].load_right_picture(sighting.view) : cv::Mat();
    if (right.channels() == 3) view.pictures[kRight] = right;
    views.push_back(view_of_object(view, sighting, model, pointing_sigma));
  }
  return views;
}

bool is_determined(const Solid& solid, const ShapeFit& fit) {
  Mat3 of_rotation = fit.covariance.bottomRightCorner<3, 3>();
  if (solid.kind == Solid::Kind::kCylinder) {
    const Mat3 by_turn = cross_matrix(fit.map_from_object.rotation.col(2));
    of_rotation = by_turn * of_rotation * by_turn.transpose();
  }
  return !fit.is_ambiguous && !fit.has_unseen_end && of_rotation.trace() < square(kMostAngleSigma) &&
         fit.covariance.topLeftCorner<3, 3>().trace() < square(kMostPositionSigma * solid.radius());
}

// Empty if its colour is in doubt, and its shape does not confirm it.
std::optional<ObjectCandidate> examine_place(const std::vector<SearchedStop>& stops, const ObjectModel& model,
                                             const VotedPlace& place) {
  // If the nearest view did not settle it, the next should be at this share of its range.
  constexpr double kNearerShare = 0.6;
  const ObjectSighting& nearest = place.sightings.at(0);
  const double pixels = pixels_across(model.solid, nearest);
  ObjectCandidate candidate{.map_from_object = {.translation = place.position},
                            .covariance = covariance_of_view(stops[nearest.stop], nearest),
                            .votes = place.votes,
                            .hue_error = nearest.hue_error,
                            .seen_from = nearest.ray.origin,
                            .resolving_range = kNearerShare * nearest.range * std::min(pixels / kResolvingPixels, 1.0)};
  const bool is_too_large = nearest.size == ObjectSighting::Size::kTooLarge;
  const std::optional<ShapeFit> fit = pixels >= kResolvingPixels && !is_too_large
                                          ? fit_shape(model.solid, views_to_fit(stops, model, place.sightings), nearest)
                                          : std::nullopt;
  if (fit) candidate.rating = fit->rating;
  if (is_too_large || (fit && !fit->is_this_shape && !nearest.is_partial)) {
    candidate.status = CandidateStatus::kOtherShape;
  } else if (fit && fit->is_this_shape && is_determined(model.solid, *fit)) {
    candidate.status = CandidateStatus::kFound;
    candidate.map_from_object = fit->map_from_object;
    candidate.covariance += fit->covariance;
    return candidate;
  }
  if (!place.has_clear_colour) return std::nullopt;
  candidate.covariance.topLeftCorner<3, 3>() += place.covariance;
  return candidate;
}

// The result has every candidate under `others`, and no `best` yet.
Finding examine_places(const std::vector<SearchedStop>& stops, const ObjectModel& model,
                       std::vector<ObjectSighting> sightings) {
  // It bounds the time on ground that is strewn with things of the object's colour.
  constexpr std::size_t kMostPlaces = 12;
  // Under this many pixels across, the object would not show at all.
  constexpr double kVisiblePixels = 1.5;
  // A blob of doubtful colour counts only where its shape can confirm it.
  std::erase_if(sightings, [&](const ObjectSighting& one) {
    return pixels_across(model.solid, one) < (one.has_clear_colour ? kVisiblePixels : kResolvingPixels);
  });
  const Votes votes = count_votes(sightings, model.solid);
  std::vector<std::optional<ObjectCandidate>> candidates(std::min(votes.places.size(), kMostPlaces));
  parallel_for(static_cast<int>(candidates.size()),
               [&](int index) { candidates[index] = examine_place(stops, model, votes.places[index]); });
  Finding finding{
      .model = model, .untried_places = static_cast<int>(votes.places.size() - candidates.size()), .votes = votes.grid};
  for (const std::optional<ObjectCandidate>& candidate : candidates) {
    if (candidate) finding.others.push_back(*candidate);
  }
  return finding;
}

// Lower is better. A fitted place goes by its shape and hue, and one that was seen from afar by its votes.
std::pair<CandidateStatus, double> rank_of(const ObjectCandidate& candidate) {
  // A hue that is 10° off counts like 3% of the pixels disagreeing.
  constexpr double kRatingPerHue = 0.03 / radians(10);
  const double merit = candidate.status == CandidateStatus::kFound ? candidate.rating : candidate.votes;
  return {candidate.status, kRatingPerHue * candidate.hue_error - merit};
}

// Whether the candidate is the thing that has been given to an object, and not one beside it.
bool lies_in(const ObjectCandidate& candidate, const Finding& finding) {
  // In the object's radii. A place that was only voted for lies on the thing's near side.
  constexpr double kSkin = 0.15;
  if (!finding.best) return false;
  const Solid& solid = finding.model.solid;
  const Vec3 place = finding.best->map_from_object.inverse() * candidate.map_from_object.translation;
  return finding.is_found() ? solid.signed_distance(place) < kSkin * solid.radius() : place.norm() < solid.radius();
}

// Moves each finding's best candidate from `others` to `best`, the most convincing of all objects first.
void assign_places(std::vector<Finding>& findings) {
  const auto is_taken = [&](const ObjectCandidate& candidate) {
    return std::ranges::any_of(findings, [&](const Finding& finding) { return lies_in(candidate, finding); });
  };
  for (;;) {
    Finding* winner = nullptr;
    std::vector<ObjectCandidate>::iterator best;
    for (Finding& finding : findings) {
      for (auto other = finding.others.begin(); !finding.best && other != finding.others.end(); ++other) {
        if (other->status == CandidateStatus::kOtherShape || is_taken(*other)) continue;
        if (winner != nullptr && rank_of(*best) <= rank_of(*other)) continue;
        winner = &finding;
        best = other;
      }
    }
    if (winner == nullptr) break;
    winner->best = *best;
    winner->others.erase(best);
  }
  for (Finding& finding : findings) std::erase_if(finding.others, is_taken);
}

}  // namespace

ObjectSearch find_objects(const std::vector<SearchedStop>& stops, const std::vector<ObjectModel>& models) {
  std::vector<ViewSightings> seen = search_views(stops, models);
  ObjectSearch search{.views = static_cast<int>(seen.size())};
  std::erase_if(seen, [](const ViewSightings& view) { return !view.is_in_colour; });
  search.colour_views = static_cast<int>(seen.size());
  for (std::size_t object = 0; object < models.size(); ++object) {
    std::vector<ObjectSighting> sightings;
    int standing_out = 0;
    for (const ViewSightings& view : seen) {
      sightings.insert(sightings.end(), view.sightings[object].begin(), view.sightings[object].end());
      standing_out += view.stands_out[object] ? 1 : 0;
    }
    if (2 * standing_out < search.colour_views) search.camouflaged.push_back(models[object].name);
    search.findings.push_back(examine_places(stops, models[object], sightings));
  }
  assign_places(search.findings);
  return search;
}

}  // namespace shadowline
