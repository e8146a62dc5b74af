#pragma once

#include "calib/model/rig_model.h"

// The parameters of mission images, whose labels each state their own cameras.
namespace shadowline {

// In radians: about how well a label, which comes from a flight calibration, gives the pointing.
constexpr double kLabelPointingSigma = 1e-3;

// Where things are among a labelled view's own parameters. The pointing and the rig are rotation vectors.
enum LabelledIndex {
  kLabelledPointing = 0,
  kLabelledRig = 3,
  kLabelledVergence = 4,
  kLabelledPrincipalX = 6,
  kLabelledFocalLength = 7
};

// Nothing is shared. Each view has its own pointing, rotation between the eyes, shift between their principal points,
// and common change of focal length. The model refers to `survey`.
RigModel labelled_model(const Survey& survey);

}  // namespace shadowline
