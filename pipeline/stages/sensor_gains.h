#pragma once

#include "core/types/frame.h"
#include "pipeline/stages/stage.h"

// The flaws that stay put in each eye's frames. All views share them, so they have a record of their own in the stereo
// stage's folder.
namespace shadowline {

class SensorGains {
 public:
  // Takes what the record says, current or not. It refers to `work`.
  explicit SensorGains(const WorkDirectory& work);

  // Why they must be learned again; empty if they need not, or cannot because the frames are gone.
  std::vector<std::string> staleness() const;
  // Learns and stores them if they are stale.
  void bring_up_to_date();
  // The same without storing, for one of several processes that share the work directory.
  void bring_up_to_date_in_memory();

  // Whether the stop's frames come from the sensors that they are learned for.
  bool are_of(const Survey& stop) const;
  // Changes whenever the eye's gains do; null for a clean sensor.
  Json digest(int eye) const;
  // What was found, for each eye that is not clean.
  const Json& findings() const { return findings_; }
  // Takes the flaws out of a pair. Any thread may call it.
  void correct(std::array<Frame, 2>& frames) const;

 private:
  void learn();

  const WorkDirectory& work_;
  // The views that they are learned from.
  std::vector<const View*> sample_;
  Json inputs_;
  Record record_;
  Json findings_;
};

}  // namespace shadowline
