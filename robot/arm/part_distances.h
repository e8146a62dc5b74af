#pragma once

#include <memory>

#include "core/types/arm.h"

namespace shadowline {

// Distances between the surfaces of parts. Any thread may use it.
class PartDistances {
 public:
  explicit PartDistances(const std::vector<ArmPart>& parts);
  ~PartDistances();

  // Between two of the parts, given by their indices and their bodies' poses. It is zero if they cross, and `enough` if
  // it is larger than that.
  double distance(std::size_t first, const Pose& first_pose, std::size_t second, const Pose& second_pose,
                  double enough) const;

 private:
  struct Model;
  std::vector<Model> models_;
};

}  // namespace shadowline
