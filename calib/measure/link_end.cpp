#include "calib/measure/link_end.h"

#include "calib/matching/reduced_frame.h"

namespace shadowline {

void reduce_to(LinkEnd& end, double focal_length) {
  for (const int eye : {kLeft, kRight}) {
    ReducedFrame reduced = reduced_to(end.frames[eye], end.view.cameras[eye].lens, focal_length);
    end.frames[eye] = std::move(reduced.pyramid);
    end.view.cameras[eye].lens = reduced.lens;
    end.reductions[eye] = reduced.reduction;
  }
  // Links cut their patches from the left frame alone.
  for (Track& track : end.view.tracks) track[kLeft].pixel /= end.reductions[kLeft];
}

}  // namespace shadowline
