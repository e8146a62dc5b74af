#include "robot/objects/votes.h"

#include <map>
#include <set>

namespace shadowline {
namespace {

// Of a sighting's range.
constexpr double kVoteSigmas = 2.5;

using VoteCell = std::pair<int, int>;
// For each cell, the indices of the sightings that vote for it.
using Ballots = std::map<VoteCell, std::vector<std::size_t>>;

// The ends, on the map, of the stretch of its ray on which the blob may lie.
std::array<Vec2, 2> possible_stretch(const ObjectSighting& sighting) {
  const Vec2 doubt = kVoteSigmas * sighting.range_sigma * sighting.ray.direction.head<2>();
  return {sighting.position().head<2>() - doubt, sighting.position().head<2>() + doubt};
}

Vec2 centre_of_vote_cell(VoteCell cell, double side) { return side * Vec2(cell.first + 0.5, cell.second + 0.5); }

// A blob shows the object's near side, so its centre may be `reach` away.
Ballots cast_ballots(const std::vector<ObjectSighting>& sightings, double reach, double side) {
  Ballots ballots;
  for (std::size_t index = 0; index < sightings.size(); ++index) {
    if (sightings[index].size != ObjectSighting::Size::kFitting) continue;
    const auto [near, far] = possible_stretch(sightings[index]);
    const Vec2 low = (near.cwiseMin(far).array() - reach) / side;
    const Vec2 high = (near.cwiseMax(far).array() + reach) / side;
    for (int y = cvFloor(low.y()); y <= cvFloor(high.y()); ++y) {
      for (int x = cvFloor(low.x()); x <= cvFloor(high.x()); ++x) {
        if (distance_to_segment(centre_of_vote_cell({x, y}, side), near, far) < reach) ballots[{x, y}].push_back(index);
      }
    }
  }
  return ballots;
}

int views_among(const std::vector<ObjectSighting>& sightings, const std::vector<std::size_t>& indices) {
  std::set<std::pair<int, int>> views;
  for (const std::size_t index : indices) views.emplace(sightings[index].stop, sightings[index].view);
  return static_cast<int>(views.size());
}

VotedPlace place_of_voters(const std::vector<ObjectSighting>& sightings, const std::vector<std::size_t>& voters,
                           const Solid& solid) {
  // How far the middle of a blob is from the object's centre, as a standard deviation in the object's radii.
  constexpr double kOffCentre = 0.4;
  const double off_centre = square(kOffCentre * solid.radius());
  Mat3 information = Mat3::Zero();
  Vec3 weighted_sum = Vec3::Zero();
  for (const std::size_t index : voters) {
    const ObjectSighting& voter = sightings[index];
    const Mat3 covariance = square(voter.range_sigma) * voter.ray.direction * voter.ray.direction.transpose() +
                            (off_centre + square(voter.pixel_size)) * Mat3::Identity();
    information += covariance.inverse();
    weighted_sum += covariance.inverse() * voter.position();
  }
  // The views share much of their offset from the centre, so it does not average out.
  return {.votes = views_among(sightings, voters),
          .has_clear_colour =
              std::ranges::any_of(voters, [&](std::size_t index) { return sightings[index].has_clear_colour; }),
          .position = information.inverse() * weighted_sum,
          .covariance = information.inverse() + off_centre * Mat3::Identity()};
}

// As `VotedPlace::sightings`. A blob of the wrong size may show that the voters saw only a part of something else. It
// counts only in a view that has no blob of the right size there, since it may also be the object's neighbour.
std::vector<ObjectSighting> sightings_at(const Vec2& place, std::vector<ObjectSighting> sightings, double reach) {
  std::erase_if(sightings, [&](const ObjectSighting& sighting) {
    const auto [near, far] = possible_stretch(sighting);
    const bool is_sliver = sighting.is_partial && sighting.size == ObjectSighting::Size::kTooSmall;
    return is_sliver || distance_to_segment(place, near, far) > reach + sighting.radius;
  });
  std::ranges::stable_sort(sightings, std::greater(), [](const ObjectSighting& one) {
    return std::pair(one.size == ObjectSighting::Size::kFitting, one.radius);
  });
  std::set<std::pair<int, int>> views;
  std::erase_if(sightings, [&](const ObjectSighting& one) { return !views.emplace(one.stop, one.view).second; });
  // A view of only a part is worth as much as a whole one from this many times as far.
  constexpr double kPartialHandicap = 2;
  std::ranges::stable_sort(sightings, {}, [](const ObjectSighting& one) {
    return one.pixel_size * (one.is_partial ? kPartialHandicap : 1);
  });
  return sightings;
}

}  // namespace

Votes count_votes(const std::vector<ObjectSighting>& sightings, const Solid& solid) {
  const double reach = solid.radius();
  Votes votes{.grid = {.side = reach / 2}};
  Ballots ballots = cast_ballots(sightings, reach, votes.grid.side);
  for (const auto& [cell, voters] : ballots) {
    votes.grid.cells.push_back({centre_of_vote_cell(cell, votes.grid.side), views_among(sightings, voters)});
  }
  // Far more than are examined. It bounds the time on ground that is speckled with the colour.
  constexpr std::size_t kMostPeaks = 500;
  while (!ballots.empty() && votes.places.size() < kMostPeaks) {
    const auto peak = std::ranges::max_element(ballots, {}, [](const auto& cell) { return cell.second.size(); });
    const std::vector<std::size_t> voters = peak->second;
    VotedPlace place = place_of_voters(sightings, voters, solid);
    place.sightings = sightings_at(place.position.head<2>(), sightings, reach);
    if (!place.sightings.empty()) votes.places.push_back(std::move(place));
    for (auto& [cell, others] : ballots) {
      std::erase_if(others, [&](std::size_t index) { return std::ranges::binary_search(voters, index); });
    }
    std::erase_if(ballots, [](const auto& cell) { return cell.second.empty(); });
  }
  std::ranges::stable_sort(votes.places, std::greater(), [](const VotedPlace& place) {
    return std::tuple(place.has_clear_colour, place.votes, -place.sightings[0].pixel_size);
  });
  return votes;
}

}  // namespace shadowline
