// Notes what each survey shows of the objects' colours, and settles each such lead with a close-up.
#include <algorithm>
#include <set>

#include "core/grid.h"
#include "robot/mission/components/onboard.h"
#include "robot/objects/find_objects.h"
#include "robot/objects/sightings.h"
#include "robot/objects/surface_fit.h"

namespace shadowline {
namespace {

using LeadStatus = ObjectCandidate::Status;

// Of the rotations that look the same, the one that is nearest to an earlier estimate's. Slots on the object then stay
// where they were.
Mat3 turned_like(const Mat3& rotation, const Mat3& earlier) {
  Mat3 nearest = rotation;
  for (int axis = 0; axis < 3; ++axis) {
    const Mat3 flipped = rotation * rotation_from_vector(kPi * Vec3::Unit(axis));
    if ((flipped - earlier).norm() < (nearest - earlier).norm()) nearest = flipped;
  }
  return nearest;
}

class ObjectFinder : public Component {
 public:
  static constexpr Port<std::shared_ptr<const MatchedViews>> kViews{"views"};
  static constexpr Port<std::shared_ptr<const RoverMap>> kMap{"map"};
  // An object that has been found is measured again, from where the rover stands. The outcome answers this.
  static constexpr Port<std::string> kInspect{"inspect", PortRole::kOptionalInput};
  static constexpr Port<Look> kLook{"look", PortRole::kOutput};
  static constexpr Port<KnownObjects> kObjects{"objects", PortRole::kState};
  static constexpr Port<TaskOutcome> kOutcome{"outcome", PortRole::kOutput};

  explicit ObjectFinder(const Onboard& onboard)
      : system_(onboard.system), leads_(onboard.storage.leads), cargo_(onboard.storage.cargo) {}

  void step(Cycle& cycle) override {
    map_ = cycle.latest(kMap);
    while (const auto views = cycle.take(kViews)) waiting_.push_back(*views);
    if (map_ == nullptr) return;
    // A survey can be placed only once the mapper has it.
    for (; !waiting_.empty() && waiting_.front()->exposure.odometry.travel <= map_->travel; waiting_.pop_front()) {
      const MatchedViews& views = *waiting_.front();
      if (views.exposure.odometry.travel != map_->travel || map_->is_lost) continue;
      if (views.exposure.look.close_up) {
        settle_lead(views, cycle);
      } else {
        note_sightings(views.source, cycle);
      }
    }
    if (close_up_ && (close_up_->travel != map_->travel || cycle.time() > close_up_->deadline)) close_up_.reset();
    if (!close_up_) choose_close_up(cycle);
    cycle.write(kObjects, known_objects());
  }

 private:
  // One that the head has been asked for.
  struct CloseUpRequest {
    std::size_t lead = 0;
    bool is_inspection = false;
    double travel = 0;
    double deadline = 0;
  };

  std::size_t last_stop() const { return map_->stops.size() - 1; }
  Pose map_from_object(const ObjectLead& lead) const { return map_->stops.at(lead.stop) * lead.stop_from_object; }
  std::string place_of(const ObjectLead& lead) const {
    return place_in_words(map_from_object(lead).translation.head<2>());
  }

  std::optional<std::size_t> found_lead(const std::string& name) const {
    for (std::size_t index = 0; index < leads_.size(); ++index) {
      if (leads_[index].name == name && leads_[index].status == LeadStatus::kFound) return index;
    }
    return std::nullopt;
  }

  void note_sightings(const ViewSource& source, Cycle& cycle) {
    for (int view = 0; view < std::ssize(source.views); ++view) {
      const cv::Mat picture = source.load_picture(view);
      const DisparityMap map = source.load_map(view);
      const Vec3 ground_colour = median_colour(picture, known_mask(map.disparity));
      for (const ObjectModel& model : system_.objects) {
        if (found_lead(model.name)) continue;
        const Paint paint(model.colour, ground_colour);
        for (const ObjectSighting& sighting : find_sightings(source.views[view], picture, map, paint, model.solid)) {
          if (sighting.size == ObjectSighting::Size::kFitting && sighting.has_clear_colour) {
            note(model, sighting, cycle);
          }
        }
      }
    }
  }

  void note(const ObjectModel& model, const ObjectSighting& sighting, Cycle& cycle) {
    // Two sightings are of one thing if they are within this share of the longer range, beside the object's size.
    constexpr double kSameThing = 0.12;
    const ObjectLead seen{.name = model.name,
                          .stop = last_stop(),
                          .stop_from_object = {.translation = sighting.position()},
                          .range = sighting.range};
    for (ObjectLead& lead : leads_) {
      const double apart = (map_from_object(lead).translation - map_from_object(seen).translation).norm();
      if (lead.name != model.name || apart > model.solid.radius() + kSameThing * std::max(lead.range, seen.range)) {
        continue;
      }
      if (lead.status != LeadStatus::kSeenFromAfar || seen.range >= lead.range) return;
      lead.stop = seen.stop;
      lead.stop_from_object = seen.stop_from_object;
      lead.range = seen.range;
      return;
    }
    leads_.push_back(seen);
    cycle.log("sighted",
              fmt::format("something like the {} at {}, from {:.1f} m", model.name, place_of(seen), seen.range));
  }

  bool is_worth_a_close_up(std::size_t index) const {
    // The side of a cube of the object's volume must span so many pixels, which is more than `find_objects` needs.
    constexpr double kResolvingPixels = 16;
    // In head heights. Further away, the ground is seen too flatly for a shape to be told.
    constexpr double kFurthest = 3.5;
    constexpr int kMostCloseUps = 4;
    const ObjectLead& lead = leads_[index];
    const double side = std::cbrt(system_.object(lead.name).solid.volume());
    const double furthest = std::min(side * system_.head.lenses[kLeft].focal_length() / kResolvingPixels,
                                     kFurthest * system_.head_height());
    return lead.status == LeadStatus::kSeenFromAfar && lead.stop == last_stop() && lead.range < furthest &&
           lead.close_ups < kMostCloseUps && !found_lead(lead.name) && !tried_.contains({index, last_stop()});
  }

  void choose_close_up(Cycle& cycle) {
    if (const std::optional<std::string> name = cycle.take(kInspect)) {
      if (const std::optional<std::size_t> lead = found_lead(*name)) return ask_for_close_up(*lead, true, cycle);
      cycle.write(kOutcome, {false, "not_found", fmt::format("the {} has not been found", *name)});
    }
    for (std::size_t index = 0; index < leads_.size() && !map_->is_lost; ++index) {
      if (is_worth_a_close_up(index)) return ask_for_close_up(index, /*is_inspection=*/false, cycle);
    }
  }

  void ask_for_close_up(std::size_t lead, bool is_inspection, Cycle& cycle) {
    // In seconds. After this the request must have been lost, and the rover need not stand for it any more.
    constexpr double kPatience = 60;
    close_up_ = {lead, is_inspection, map_->travel, cycle.time() + kPatience};
    tried_.emplace(lead, last_stop());
    cycle.write(kLook, {.close_up = map_->stops.back().inverse() * map_from_object(leads_[lead]).translation});
  }

  // What the close-up shows at the lead's place, if it is near enough to that to be the same thing.
  std::optional<ObjectCandidate> candidate_in(const MatchedViews& views, const ObjectModel& model) const {
    // As a share of the range.
    constexpr double kFurthestFromLead = 0.25;
    if (views.source.views.empty()) return std::nullopt;
    const SearchedStop stop{.source = views.source, .load_right_picture = [&](int) { return views.right_picture; }};
    Finding finding = find_objects({stop}, {model}).findings.at(0);
    if (finding.best) finding.others.insert(finding.others.begin(), *finding.best);
    const Vec3& aimed_at = views.exposure.look.close_up.value();
    for (const ObjectCandidate& candidate : finding.others) {
      const double range = (aimed_at - candidate.seen_from).norm();
      if ((candidate.map_from_object.translation - aimed_at).norm() < kFurthestFromLead * range) return candidate;
    }
    return std::nullopt;
  }

  TaskOutcome outcome_of_inspection(const ObjectLead& lead, const std::optional<ObjectCandidate>& candidate,
                                    const std::string& what) const {
    // Over so many stops the map's drift is taken to be small beside what a slot allows.
    constexpr std::size_t kRecentStops = 10;
    if (candidate && candidate->status == LeadStatus::kFound) return {true, "inspected", what};
    // The shape of a base that bears an object fits no picture.
    if (candidate && lead.name == system_.assembly.base && lead.is_measured_from_near &&
        last_stop() <= lead.stop + kRecentStops) {
      return {true, "inspected", fmt::format("{}, as measured {} stops ago", what, last_stop() - lead.stop)};
    }
    const std::string cause =
        candidate ? fmt::format("its shape fits {:.0f}% of the pixels", 100 * candidate->rating) : "it is not in view";
    return {false, "not_seen", fmt::format("a close-up does not give the pose of {}: {}", what, cause)};
  }

  void settle_lead(const MatchedViews& views, Cycle& cycle) {
    if (!close_up_) return;
    const CloseUpRequest request = *std::exchange(close_up_, std::nullopt);
    ObjectLead& lead = leads_[request.lead];
    const std::optional<ObjectCandidate> candidate = candidate_in(views, system_.object(lead.name));
    const LeadStatus status = candidate ? candidate->status : LeadStatus::kSeenFromAfar;
    ++lead.close_ups;
    if (request.is_inspection) lead.last_inspected_at = last_stop();
    if (status == LeadStatus::kFound) {
      const Mat3 earlier = map_->stops.back().rotation.transpose() * map_from_object(lead).rotation;
      lead.stop = last_stop();
      lead.is_measured_from_near = request.is_inspection;
      lead.stop_from_object = candidate->map_from_object;
      if (request.is_inspection) {
        lead.stop_from_object = fit_to_surface(system_.object(lead.name).solid, lead.stop_from_object,
                                               views.source.views.at(0), views.source.load_map(0));
      }
      lead.stop_from_object.rotation = turned_like(lead.stop_from_object.rotation, earlier);
    }
    const std::string what = fmt::format("the {} at {}", lead.name, place_of(lead));
    if (request.is_inspection) {
      const TaskOutcome outcome = outcome_of_inspection(lead, candidate, what);
      cycle.write(kOutcome, outcome);
      // From afar a ball can pass for a cup. One failure may be the chassis in the way, but two are the object's.
      constexpr int kFailuresToReject = 2;
      const bool has_other_shape = status == LeadStatus::kOtherShape && !lead.is_measured_from_near;
      if (!has_other_shape || ++lead.failed_inspections < kFailuresToReject) return;
    }
    lead.status = status;
    if (status == LeadStatus::kFound) cycle.log("found", what);
    if (status == LeadStatus::kOtherShape) cycle.log("rejected", "what looked like " + what + " has another shape");
  }

  KnownObjects known_objects() const {
    KnownObjects known{.looks = map_->looks, .is_busy = close_up_.has_value()};
    for (const ObjectLead& lead : leads_) {
      const bool is_found = lead.status == LeadStatus::kFound;
      const bool is_open = lead.status == LeadStatus::kSeenFromAfar && !found_lead(lead.name);
      if (!is_found && !is_open) continue;
      known.objects.push_back({{system_.object(lead.name), map_from_object(lead)},
                               is_found,
                               cargo_.items.contains(lead.name),
                               lead.last_inspected_at == last_stop()});
    }
    return known;
  }

  const RoverSystem& system_;
  std::vector<ObjectLead>& leads_;
  const Cargo& cargo_;
  // For the present cycle.
  const RoverMap* map_ = nullptr;
  std::deque<std::shared_ptr<const MatchedViews>> waiting_;
  std::optional<CloseUpRequest> close_up_;
  // Pairs of a lead and a stop from which it has had a close-up.
  std::set<std::pair<std::size_t, std::size_t>> tried_;
};

}  // namespace

ComponentModel object_finder_model(const Onboard& onboard) {
  return {.name = "object_finder",
          .ports = {ObjectFinder::kViews, ObjectFinder::kMap, ObjectFinder::kInspect, ObjectFinder::kLook,
                    ObjectFinder::kObjects, ObjectFinder::kOutcome},
          .choices = {{ObjectFinder::kInspect.name, onboard.system.object_names()}},
          .events = {"sighted", "found", "rejected", "inspected", "not_found", "not_seen"},
          .start = starter<ObjectFinder>(onboard)};
}

}  // namespace shadowline
