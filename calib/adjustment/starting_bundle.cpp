#include "calib/adjustment/starting_bundle.h"

#include "calib/adjustment/axes.h"
#include "calib/model/head_model.h"
#include "calib/model/labelled_model.h"
#include "core/error.h"

namespace shadowline {
namespace {

// Every view's tracks, each with the sightings that links found of it.
std::vector<Track> joined_tracks(const Measurements& measured) {
  std::vector<std::vector<Track>> by_view;
  by_view.reserve(measured.views.size());
  for (const MeasuredView& view : measured.views) by_view.push_back(view.tracks);
  for (const Link& link : measured.links) {
    for (const auto& [track, sighting] : link.sightings) by_view[link.from][track].push_back(sighting);
  }
  std::vector<Track> tracks;
  for (const std::vector<Track>& some : by_view) tracks.insert(tracks.end(), some.begin(), some.end());
  return tracks;
}

void start_from_measured_head(Bundle& bundle, const Head& drawn, const Measurements& measured) {
  Head head = estimate_axes(drawn, measured.views, measured.links);
  head.left_from_right = measured.views[0].cameras.left_from_right();
  bundle.values.head(kHeadSize) = head_change(drawn, head);
}

void start_from_measured_rigs(Bundle& bundle, const Measurements& measured) {
  for (int view = 0; view < bundle.view_count(); ++view) {
    const Mat3 stated = bundle.survey.views[view].cameras.left_from_right().rotation;
    const Mat3 found = measured.views[view].cameras.left_from_right().rotation;
    bundle.values.segment<3>(bundle.own_start(view) + kLabelledRig) = vector_from_rotation(stated.transpose() * found);
  }
}

}  // namespace

Bundle starting_bundle(const Survey& survey, RigModel model, const Measurements& measured) {
  ensure(measured.views.size() == survey.views.size(), "each of the survey's views has been measured");
  Bundle bundle(survey, std::move(model));
  bundle.tracks = joined_tracks(measured);
  if (survey.head) {
    start_from_measured_head(bundle, *survey.head, measured);
  } else {
    start_from_measured_rigs(bundle, measured);
  }
  return bundle;
}

}  // namespace shadowline
