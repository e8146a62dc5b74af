#pragma once

#include "calib/matching/view_store.h"
#include "calib/measure/links.h"
#include "core/parallel.h"

namespace shadowline {

// Chooses the links between views that have tracks, and finds each one's sightings and motion. Links that were tried in
// vain are returned too.
std::vector<Link> measure_links(const Survey& survey, const std::vector<MeasuredView>& views, ViewStore& store,
                                const Progress& progress);

}  // namespace shadowline
