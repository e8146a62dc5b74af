#pragma once

#include "calib/adjustment/normal_equations.h"

// A head whose views are not tied to each other. Each pair then shows how its rows fit, and little else. Its vergence
// shows only as a keystone: rows that spread apart towards one side of the frame. A decentred lens leaves the same.
namespace shadowline {

// False if too few matches tie together views that point in different directions. A repeated view adds nothing.
bool has_turning_links(const Bundle& bundle);

// The rows show only how the lenses differ, so the left one is held. So is the right one's principal point sideways.
void hold_what_rows_cannot_show(Bundle& bundle);

// What the rows say of the stated rig.
struct RowEvidence {
  // In radians: how far the stated parallax is trusted.
  double parallax_sigma = 0;
  // The change of vergence, in radians, that the keystone asks for if the lenses are as stated. Empty if it could be
  // chance.
  std::optional<double> keystone_vergence;
  // The row misfit in pixels if the vergence stays as stated too.
  double misfit_at_stated_vergence = 0;

  // Whether the stated rig is so far out that the keystone is the better guide.
  bool knocked() const;
};

RowEvidence row_evidence(const Bundle& bundle, const NormalEquations& equations);

// For a rig that was not knocked: holds what would change its ranges, at the uncertainty that the rows leave it.
// Returns a warning if the keystone disputes the vergence.
std::optional<std::string> keep_stated_ranges(Bundle& bundle, const NormalEquations& equations,
                                              const RowEvidence& rows);

}  // namespace shadowline
